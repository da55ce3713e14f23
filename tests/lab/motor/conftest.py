import pytest

from tests.conftest import needed
from tests.lab.motor.uno import Uno, build, has_tools


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    needed(has_tools(), "the firmware's tests need gcc-avr, arduino-core-avr and libsimavr-dev")
    return build(tmp_path_factory.mktemp("firmware"))


@pytest.fixture
def uno(built, tmp_path, monkeypatch):
    for patience in ("BOOT_S", "ANSWER_S"):  # a loaded machine may stall the simulator
        monkeypatch.setattr(f"syncsuite.lab.motor.board.{patience}", 60.0)
    board = Uno(built, tmp_path)
    yield board
    board.unplug()


@pytest.fixture(autouse=True)
def ports(monkeypatch):
    """The ports that listing finds: never the computer's own."""
    found = []
    monkeypatch.setattr("syncsuite.lab.motor.ports.comports", lambda: found)
    return found
