"""Capture messages, between sockets that the tests bind on loopback."""

import socket
from xml.etree import ElementTree

import pytest

from syncsuite.lab.motor.captures import DECLARATION, Listener, Sender, Start, named_in, parse
from syncsuite.model import InputError
from syncsuite.protocol import load_protocol


def message(name="walk01", delay="33", packet=7, more=""):
    return (
        f'{DECLARATION}<CaptureStart><Name VALUE="{name}"/><Delay VALUE="{delay}"/>'
        f'<PacketID VALUE="{packet}"/>{more}</CaptureStart>\0'
    ).encode()


@pytest.fixture
def own():
    with socket.socket(type=socket.SOCK_DGRAM) as bound:
        bound.bind(("127.0.0.1", 0))
        bound.settimeout(30)
        yield bound


@pytest.mark.parametrize(
    ("capture", "tests"),
    [
        ("P01_2mwt_fast_02", ["2mwt_fast"]),
        ("p01 2MWT-Fast02", ["2mwt_fast"]),
        ("TUG 3 (tug again)", ["tug"]),
        ("tug_utt", ["utt", "tug"]),
        ("Portugal_button_tugs", []),
        ("P01_2mwt_02", []),
        ("12mwt_fast", []),
    ],
)
def test_names(capture, tests):
    assert named_in(capture, load_protocol().tests) == tests


def test_a_numbered_test_is_not_part_of_a_greater_number():
    assert named_in("P01_walk_12", ["walk_1", "walk_12"]) == ["walk_12"]
    assert named_in("P01_walk_13", ["walk_1", "walk_12"]) == []


def test_reads_both_systems():
    qualisys = message(more='<HostName VALUE="lab"/><Timecode VALUE=""/>') + b"\0\xcd\xcd"
    assert parse(message()) == parse(qualisys) == Start("walk01", 0.033, "7")
    assert parse(b'<CaptureStop RESULT="SUCCESS"><Name VALUE="a"/></CaptureStop>') is None


def test_listener_drops_repeats_and_warns_of_nonsense(own, caplog):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        address = free.getsockname()
    entity = b'<!DOCTYPE a [<!ENTITY e "tug">]><CaptureStart><Name VALUE="&e;"/></CaptureStart>'
    nonsense = [
        *(b"", b"\xff\xfe", message()[:-9], entity, entity.decode().encode("utf-16")),
        *(b"<a>" * 1000 + b"</a>" * 1000, b"<CaptureStart/>"),
        *(message("a&#10;b"), message("a" * 300), message(delay="nan"), message(delay="9" * 9)),
    ]
    with Listener(str(address[1])) as listener:
        assert listener.address == f"127.0.0.1:{address[1]}"
        for datagram in (message(), message(), *nonsense, message(packet=8)):
            own.sendto(datagram, address)
        assert [listener.receive(30).packet_id for _ in range(2)] == ["7", "8"]
    assert caplog.text.count("was ignored") == len(nonsense)


def test_taken_port(own):
    with pytest.raises(InputError, match="cannot be listened on"):
        Listener(str(own.getsockname()[1]))


def test_sender_escapes_names_and_never_reuses_an_id(own):
    name, ids = 'Zoë "/><a>&', []
    for _ in range(3):
        with Sender("{}:{}".format(*own.getsockname())) as restarted:
            restarted.start(name)
        datagram = own.recv(999)
        assert datagram.startswith(DECLARATION.encode())
        assert datagram.endswith(b"/></CaptureStart>\0")
        values = {e.tag: e.get("VALUE") for e in ElementTree.fromstring(datagram[:-1])}
        assert list(values) == ["Name", "Notes", "Description", "DatabasePath", "Delay", "PacketID"]
        assert values["Name"] == name
        ids.append(int(values["PacketID"]))
    assert ids[0] < ids[1] < ids[2] < 2**31


@pytest.mark.parametrize(
    "address", ["", "30", ":30", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:70000"]
)
def test_sender_assumes_no_address(address):
    with pytest.raises(InputError, match="Give HOST:PORT"):
        Sender(address)
