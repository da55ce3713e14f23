"""The compiled sketch in simavr: by itself, and driven by `trigger`.

They share a file so that the sketch is compiled once.
"""

import csv
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from syncsuite.api.timing import decode
from syncsuite.drivers.sheets import read_log
from syncsuite.lab.motor.board import Board
from syncsuite.model import Recording, Signal
from syncsuite.protocol.codes import SELF_TEST, encode
from syncsuite.simulation.curves import GRAVITY
from syncsuite.simulation.motor import vibration
from tests.lab.motor.uno import plan_ms, until

UTT = "11010111"


def assert_played(uno, *train):
    edges_ms = uno.edges_ms()
    np.testing.assert_allclose(edges_ms - edges_ms[0], plan_ms(*train), rtol=0, atol=1.0)
    np.testing.assert_array_equal(uno.edges_ms("ttl"), edges_ms)


def felt(uno):
    """The trains that a 50 Hz phone on the motor's pin would show."""
    rng = np.random.default_rng(0)
    pulses_s = 3 + uno.edges_ms().reshape(-1, 2) / 1000
    time_s = np.arange(0, pulses_s.max() + 4, 0.02)
    acc = GRAVITY + rng.normal(0, 0.01, (len(time_s), 3))
    acc += vibration(time_s, [(on_s, off_s - on_s) for on_s, off_s in pulses_s], 1.5, 170.0, rng)
    return decode(Recording("phone", "table", (Signal("acc", "acc", time_s, acc),)))


@pytest.fixture
def meanwhile():
    """Act as the operator does while a command runs."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    with ThreadPoolExecutor(1) as pool:
        acts = []
        yield lambda act: acts.append(pool.submit(act))
        for act in acts:
            act.result()
    signal.signal(signal.SIGINT, handler)


@pytest.fixture
def udp(monkeypatch):
    monkeypatch.setattr("syncsuite.lab.motor.player.CAPTURE_LEAD_S", 0.0)
    with socket.socket(type=socket.SOCK_DGRAM) as own:
        own.bind(("127.0.0.1", 0))
        own.settimeout(30)
        yield own


def ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


class TestFirmware:
    def test_speaks_the_protocol(self, uno):
        assert uno.said == []
        assert uno.send("PING\nPING\r\nSTOP\n") == ["PONG 1", "PONG 1", "OK"]
        assert uno.send(f"PLAY {UTT} 1000 300\n") == ["START"]
        uno.ask("run", 9000)
        (start_ms, _), (done_ms, done) = uno.events("said")[-2:]
        assert (done, done_ms - start_ms) == ("DONE", pytest.approx(8000, abs=1))
        assert 0 < start_ms - uno.edges_ms()[0] < 2
        assert_played(uno, UTT)

    def test_longest_train_outlasts_a_16_bit_count_of_milliseconds(self, uno):
        assert uno.send(f"PLAY {'1101' * 16} 1100 550\n") == ["START"]
        uno.ask("run", 71_000)
        assert uno.said[-1] == "DONE"
        assert_played(uno, "1101" * 16, 1100, 550)

    def test_nonsense_never_moves_the_motor(self, uno):
        refusals = {
            "unknown command": ["", "ping", "PING 1", "PLAY", "\xff\xfe"],
            "bits": ["PLAY  1000 300", "PLAY 12 1000 300", "PLAY 11", f"PLAY {'1' * 65} 100 30"],
            "slot": [f"PLAY 1 {n} 300" for n in (0, -1000, 5001, 2**16 + 1000, 2**32 + 1000)],
            "pulse": [f"PLAY 1 5000{n}" for n in ("", " 0", " 1001", " 3e2", " 300 1", " 65836")],
            "duty": ["PLAY 11 1000 501", "PLAY 11 300 1000"],
            "not text": ["PLAY 1 1000 30\x000"],
            "line too long": ["x" * n + "PLAY 1 1000 300" for n in (84, 85, 256, 1000)],
        }
        for reason, lines in refusals.items():
            for line in lines:
                assert uno.send(f"{line}\n") == [f"ERR {reason}"], line
        assert not uno.edges_ms().size
        assert uno.send("PING\n") == ["PONG 1"]

    def test_flood_and_second_play_leave_a_train_alone(self, uno):
        uno.send("PLAY 11010111 100 30\n")
        assert uno.send("PLAY 1111 2000 1000\n") == ["ERR busy"]
        noise = np.random.default_rng(0).bytes(2000).decode("latin-1")
        uno.send(noise + "x\n" * 2000 + "PING\n" * 1000)
        assert uno.events("heard")[-1][0] > uno.edges_ms()[0] + 800
        assert uno.said.count("DONE") == 1
        assert_played(uno, UTT, 100, 30)

    def test_stop_gets_through_a_flood(self, uno):
        uno.send("PLAY 11 2000 1000\n")
        assert "OK" in uno.send("x\n" * 500 + "STOP\n" + "x\n" * 100)
        uno.ask("run", 5000)
        stop_ms = next(ms for ms, line in uno.events("heard") if line == "STOP")
        _, off_ms = uno.edges_ms()
        assert off_ms - stop_ms < 20  # of which the simulator's input queue takes most
        assert "DONE" not in uno.said

    def test_restarting_cannot_keep_the_motor_on(self, uno):
        for _ in range(10):
            uno.send("STOP\nPLAY 1 2000 1000\n")
            uno.ask("run", 400)
        lengths_ms = np.diff(uno.edges_ms())
        assert len(lengths_ms) >= 6
        assert all(
            off > on - 1.5 for on, off in zip(lengths_ms[::2], lengths_ms[1::2], strict=False)
        )

    @pytest.mark.parametrize("interrupts", [0, 1])
    def test_watchdog_frees_the_motor_from_a_hung_program(self, uno, interrupts):
        uno.send("PLAY 11 2000 1000\n")
        hung_ms = uno.ask("hang", interrupts)
        uno.ask("run", 3000)
        _, off_ms = uno.edges_ms()
        assert off_ms - hung_ms < 300
        assert uno.send("PING\n") == ["PONG 1"]

    def test_button_counts_once_however_it_bounces(self, uno):
        def bounce(ending):
            for down in (1, 0) * 8:
                uno.ask("button", down)
                uno.ask("run", 3)
            uno.ask("button", ending)
            uno.ask("run", 500)

        bounce(0)
        assert uno.said == []
        bounce(1)
        bounce(0)
        assert uno.said == ["BUTTON"]
        assert not uno.edges_ms().size
        uno.send("PLAY 1 1000 300\n")
        uno.press()
        uno.ask("run", 1000)
        assert uno.said == ["BUTTON", "START", "DONE"]


class TestTrigger:
    @pytest.mark.parametrize("trial", [None, 3])
    def test_the_pin_carries_the_test_that_was_sent(self, cli, uno, trial):
        uno.ask("finish", 1)
        options = ["--trial", trial] if trial else []
        outcome = cli("trigger", "utt", "--port", uno.port, "--json", *options)
        (train,) = outcome.json["trains"]
        assert (outcome.status, train["completed"]) == (0, True)
        assert train["slots"] == encode("0101", trial)
        assert_played(uno, train["slots"])
        assert [(t.test, t.slots) for t in felt(uno)] == [("utt", train["slots"])]

    def test_finds_a_board_that_is_still_resetting_and_logs_for_run(
        self, cli, uno, ports, tmp_path
    ):
        ports.append(SimpleNamespace(device=uno.port, description="Uno", vid=0x2341, pid=0x43))
        uno.ask("finish", 1)
        uno.ask("deaf", len("PING\nPI"))
        before_s = time.time()
        for test in ("tug", "utt"):
            assert cli("trigger", test, "--log", tmp_path / "timer.csv").status == 0
        tug, utt = read_log(tmp_path / "timer.csv")
        assert (tug.test, utt.test) == ("tug", "utt")
        assert before_s < tug.start_s < utt.start_s < time.time() + 0.001

    def test_self_test_plays_every_code(self, cli, uno, monkeypatch):
        monkeypatch.setattr("syncsuite.lab.motor.player.SELF_TEST", SELF_TEST._replace(pause_s=1.0))
        uno.ask("finish", 1)
        outcome = cli("trigger", "--self-test", "--port", uno.port)
        assert outcome.status == 0
        assert "decode --self-test" in outcome.out
        slots = "0".join(f"11{code:04b}11" for code in range(16))
        edges_ms = uno.edges_ms()  # each new PLAY adds a moment, so judge the steps between them
        np.testing.assert_allclose(np.diff(edges_ms), np.diff(plan_ms(slots)), rtol=0, atol=500)

    def test_waits_for_the_button(self, cli, uno, meanwhile, caplog):
        def operate():
            until(lambda: "Press the" in caplog.text)
            early = uno.edges_ms().size
            uno.press()
            assert not early

        uno.ask("finish", 1)
        uno.press()  # too early to count
        meanwhile(operate)
        assert cli("trigger", "utt", "--port", uno.port, "--button").status == 0
        assert uno.said.count("BUTTON") == 2
        assert_played(uno, UTT)

    def test_ctrl_c_stops_the_motor_and_the_capture(self, cli, uno, udp, meanwhile, caplog):
        meanwhile(lambda: until(lambda: "Playing" in caplog.text) and ctrl_c())
        address = "{}:{}".format(*udp.getsockname())
        outcome = cli("trigger", "utt", "--port", uno.port, "--send", address, "--json")
        assert (outcome.status, outcome.json["trains"][0]["completed"]) == (3, False)
        assert (uno.heard[-1], uno.said[-1]) == ("STOP", "OK")
        uno.ask("run", 9000)
        on_ms, off_ms = uno.edges_ms()
        assert off_ms - on_ms < 300
        assert b"<CaptureStart>" in udp.recv(999)
        assert b'<CaptureStop RESULT="FAIL">' in udp.recv(999)

    def test_board_ends_the_train_of_a_killed_host(self, uno, tmp_path):
        command = ["trigger", "utt", "--port", uno.port, "--log", tmp_path / "timer.csv"]
        with subprocess.Popen(
            [sys.executable, "-m", "syncsuite", *command], stderr=subprocess.PIPE
        ) as host:
            first = host.stderr.readline()
            host.kill()
        assert b"Playing" in first
        assert uno.edges_ms().size == 1
        uno.ask("run", 10_000)
        assert_played(uno, UTT)
        assert [entry.test for entry in read_log(tmp_path / "timer.csv")] == ["utt"]

    @pytest.mark.parametrize("end", [["--duration-s", 0], []])
    def test_starts_and_stops_a_capture(self, cli, uno, udp, meanwhile, caplog, end):
        uno.ask("finish", 1)
        if not end:
            meanwhile(lambda: until(lambda: "Ctrl-C stops" in caplog.text) and ctrl_c())
        capture = ["--send", "{}:{}".format(*udp.getsockname()), "--name", "P01", *end]
        assert cli("trigger", "utt", "--port", uno.port, *capture).status == 0
        assert b'<CaptureStart><Name VALUE="P01"/>' in udp.recv(999)
        assert b'<CaptureStop RESULT="SUCCESS"><Name VALUE="P01"/>' in udp.recv(999)
        assert_played(uno, UTT)

    def test_plays_what_captures_name(self, cli, uno, udp, meanwhile, caplog, tmp_path):
        def announce(name):
            port = int(caplog.text.partition("on 127.0.0.1:")[2].partition(".")[0])
            message = f'<CaptureStart><Name VALUE="{name}"/></CaptureStart>\0'
            for _ in range(2):
                udp.sendto(message.encode(), ("127.0.0.1", port))

        def operate():
            for n, name in enumerate(["tug_or_utt", "=P01_2mwt_fast_02", "P01_2mwt"]):
                until(lambda n=n: caplog.text.count("Waiting for") > n)
                announce(name)
                if n == 1:
                    until(lambda: "Playing" in caplog.text)
                    announce("too_soon_utt")
                    uno.ask("finish", 1)

        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            _, port = free.getsockname()
        meanwhile(operate)
        log = tmp_path / "timer.csv"
        outcome = cli(
            "trigger", "--listen", port, "--port", uno.port, "--count", 3, "--log", log, "--json"
        )
        assert outcome.status == 3
        both, soon, neither = outcome.json["problems"]
        assert "names utt and tug" in both
        assert "'too_soon_utt' got no code: it began while the motor was busy" in soon
        assert "names none of" in neither
        assert [train.test for train in felt(uno)] == ["2mwt_fast"]
        (row,) = csv.DictReader(log.read_text(encoding="utf-8").splitlines())
        assert (row["test"], row["capture"]) == ("2mwt_fast", "'=P01_2mwt_fast_02")

    def test_busy_port(self, cli, uno):
        with Board.open(uno.port):
            outcome = cli("trigger", "utt", "--port", uno.port)
        assert outcome.status == 1
        assert f"{uno.port}: Another program is using the port." in outcome.err

    def test_train_of_an_earlier_host_is_left_to_end(self, cli, uno):
        uno.send(f"PLAY {UTT} 1000 300\n")
        assert "still playing" in cli("trigger", "tug", "--port", uno.port).err
        uno.ask("run", 9000)
        assert_played(uno, UTT)

    def test_unplugged_while_playing(self, cli, uno, meanwhile, caplog):
        meanwhile(lambda: until(lambda: "Playing" in caplog.text) and uno.unplug())
        outcome = cli("trigger", "utt", "--port", uno.port)
        assert outcome.status == 1
        assert f"{uno.port}: The board was unplugged" in outcome.err
