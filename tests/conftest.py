import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from datasets.manifest import MissingSetError, located
from syncsuite.cli import main
from tests.browser import browsing, find_chromium

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# A test whose mock misses must find no Bluetooth, rather than this computer's.
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = "unix:path=/nonexistent"


def needed(found, reason):
    """What was found, such as a system tool. Without it a test skips, or fails in CI."""
    return found or (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A test skips for want of the very sets that it or its fixtures read."""
    try:
        return (yield)
    except MissingSetError as missing:
        return needed(False, str(missing))


pytest_runtest_setup = pytest_runtest_call


@dataclass(frozen=True)
class Shared:
    within: str = ""

    def __truediv__(self, name):
        return located(self.within + name)


@pytest.fixture(scope="session")
def shared():
    """The folder of data sets, for tests of the files themselves: `shared / "formats/xdf"`."""
    return Shared()


@pytest.fixture(scope="session")
def tab():
    """A tab of headless Chromium."""
    chromium = needed(find_chromium(), "browser tests need Chromium on PATH, on Linux or macOS")
    with browsing(chromium) as opened:
        yield opened


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command as the shell would. Any exception but the exit fails the test."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
