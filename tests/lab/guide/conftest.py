from unittest.mock import patch

import pytest

from syncsuite.api.visit import visit

PROTOCOL = """
name = "brief"
[tests.tug]
activity = "tug"
code = "1011"
instructions = "Up you get."
[tests.stand]
activity = "sway"
code = "0110"
duration_s = 12
[tests.walk]
activity = "walk"
code = "1101"
distance_m = 6
"""


class Scripted:
    """An operator who gives ``answers`` in turn to the prompts that offer a choice.

    Other prompts get Enter. An exception among the answers is raised, and ``during`` maps a
    test's ordinal among the "go" signals to a key press (True) or an exception in it.
    """

    def __init__(self, *answers, during=None):
        self.answers, self.during = list(answers), dict(during or {})
        self.lines, self.tones, self.started = [], [], 0
        self.running = False

    @property
    def text(self):
        return " ".join(" ".join(self.lines).split())

    def say(self, text=""):
        self.lines.append(text)
        self.started += "GO  <" in text
        self.running = "GO  <" in text or (self.running and "STOP" not in text)

    def sound(self, tone):
        self.tones.append(tone)

    def prompt(self, text):
        self.lines.append(text)
        self.choice = "," in text or "y or n" in text

    def answer(self):
        answer = self.answers.pop(0) if self.choice and self.answers else ""
        assert len(self.lines) < 1000, "The guide does not take the answers."
        if not isinstance(answer, str):
            raise answer
        return answer

    def pressed(self, *, awaited):
        action = self.running and self.during.pop(self.started, awaited)
        if not isinstance(action, bool):
            raise action
        return action


@pytest.fixture(scope="session")
def scripted():
    return Scripted


@pytest.fixture(scope="session")
def visit_at():
    """`visit`, at a terminal other than the real one."""

    def conduct(terminal, *arguments, **options):
        with patch("syncsuite.lab.guide.visit.console", lambda: terminal):
            return visit(*arguments, **options)

    return conduct


@pytest.fixture(scope="session")
def protocol(tmp_path_factory):
    path = tmp_path_factory.mktemp("protocol") / "brief.toml"
    path.write_text(PROTOCOL, encoding="utf-8")
    return path
