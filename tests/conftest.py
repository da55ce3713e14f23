import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from syncsuite.cli import main
from tests.browser import browsing, find_chromium

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def needed(found, reason):
    """What was found, such as a system tool. Without it a test skips, or fails in CI."""
    return found or (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    """The real recordings beside the checkout."""
    needed(SHARED.is_dir(), "../shared is not beside the checkout")
    return SHARED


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
