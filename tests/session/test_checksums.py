import pytest

from syncsuite.session.checksums import Manifest, sha256_of

#: Of "abc", from FIPS 180-2.
ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out/in").mkdir(parents=True)
    for name in ("out/in/Rücken  1.csv", "out/b.csv", "elsewhere.csv"):
        (tmp_path / name).write_bytes(b"abc")
    return tmp_path / "out"


def read(folder):
    return Manifest.read(folder, folder / "list")


def test_only_a_listed_and_unchanged_file_is_removed(folder):
    read(folder).record([folder / "in/Rücken  1.csv", folder / "b.csv"])
    assert (folder / "list").read_text("utf-8") == f"{ABC}  in/Rücken  1.csv\n{ABC}  b.csv\n"
    (folder / "b.csv").write_bytes(b"abd")
    (folder / "copy.csv").write_bytes(b"abc")
    names = "in/Rücken  1.csv", "b.csv", "copy.csv", "gone.csv"
    assert [read(folder).remove(name) for name in names] == [True, False, False, False]
    assert [(folder / name).exists() for name in names] == [False, True, True, False]


def test_nothing_outside_the_folder_is_removed(folder):
    read(folder).write([("../elsewhere.csv", ABC)])
    assert not read(folder).remove("../elsewhere.csv")
    assert sha256_of(folder.parent / "elsewhere.csv") == ABC


def test_a_file_may_be_in_either_of_two_states_and_lines_may_end_as_on_windows(folder):
    read(folder).write([("b.csv", ABC), ("b.csv", "0" * 64)], kind="csv")
    (folder / "list").write_bytes((folder / "list").read_bytes().replace(b"\n", b"\r\n"))
    assert (read(folder).kind, read(folder).vouches_for("b.csv")) == ("csv", True)


@pytest.mark.parametrize(
    "damaged", [b"", b"\xff\x00", b"  b.csv", b'{"files": {"b.csv": 1}}', b"{"]
)
def test_a_damaged_list_vouches_for_nothing(folder, damaged):
    (folder / "list").write_bytes(damaged)
    assert not read(folder).vouches_for("b.csv")
