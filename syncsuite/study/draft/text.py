"""A draft as the files that a user goes on to edit."""

import csv
import io
import json
import textwrap
from collections.abc import Iterator, Sequence

from syncsuite.model import SITES
from syncsuite.study.draft.layout import PARTICIPANTS, Draft, DraftDevice
from syncsuite.study.draft.patterns import PERSON

#: Each line that the user has to settle begins with this.
CHECK = "CHECK:"
SHOWN_SKIPPED = 15
_SITES = f"A device's site is one of: {', '.join(SITES)}."


def study_text(draft: Draft, name: str) -> str:
    """The study file, with a comment on every key and a mark on every guess."""
    lines = [
        "# A draft. Settle the lines marked CHECK, then: syncsuite run study.toml",
        f"name = {_toml(name)}",
        "",
        "# The tests' names and pulse codes: built in, or the path of your own .toml file.",
        'protocol = "gaitlab"',
        "# Stride length and sway need height_m or sensor_height_m in this table.",
        f"participants = {_toml(draft.participants_file or PARTICIPANTS)}",
        "# Where each visit's files lie.",
        f"visits = {_toml(draft.visits)}",
        "# The timer log, with the columns test, start and end.",
        f"log = {_toml(draft.log)}" if draft.log else '# log = "timer.csv"',
        "# The device that carries the vibration motor, and whose clock the others are put on.",
        f"master = {_toml(draft.master)}" if draft.master else '# master = "master"',
        "# The test of a trial that no code or log names. Left out, it is told from the movement.",
        '# test = "walk"',
        "",
        "[reference]",
    ]
    if not draft.reference:
        lines.append(
            f"# {CHECK} no file with markers, forces or events was found. Name the reference's."
        )
    if any(PERSON in pattern for pattern in draft.reference):
        people = ", ".join(draft.participants)
        lines.append(_comment(f"{CHECK} from the files' names, the participants are {people}."))
    lines.append(f"files = {_toml(draft.reference or ('*.c3d',))}")
    lines += ["", *textwrap.wrap(_SITES, 98, initial_indent="# ", subsequent_indent="# ")]
    for device in draft.devices:
        lines += ["", *_device(device, is_master=device.name == draft.master)]
    if draft.skipped:
        lines += ["", f"# Files that were left out ({len(draft.skipped)}):"]
        lines += [
            _comment(f"  {file}: {why}")
            for file, why in list(draft.skipped.items())[:SHOWN_SKIPPED]
        ]
    return "\n".join(lines) + "\n"


def participants_text(draft: Draft) -> str:
    """A row for each person, with the sizes left to fill in."""
    text = io.StringIO()
    header = ["participant", "height_m", "sensor_height_m", "mass_kg", "age", "sex"]
    rows = [[name, *[""] * (len(header) - 1)] for name in draft.participants]
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def _device(device: DraftDevice, *, is_master: bool) -> Iterator[str]:
    yield f"[devices.{device.name if device.name.isascii() else _toml(device.name)}]"
    yield f"files = {_toml(device.files)}"
    if device.part:
        yield f"part = {_toml(device.part)}"
    if device.kind.problem:
        yield _comment(f"{CHECK} {device.kind.problem}")
    if is_master and device.site is None:
        return
    if device.site:
        yield f"site = {_toml(device.site)}  # {CHECK} guessed from its name"
    else:
        yield f"# {CHECK} say where it is worn, or remove this table."
        yield '# site = "lower_back"'
    if device.markers:
        yield f"markers = {_toml(device.markers)}"
    else:
        yield '# markers = ["A", "B", "C"]  # those on the device, if it has any'


def _comment(text: str) -> str:
    return "# " + "".join(character if character.isprintable() else " " for character in text)


def _toml(value: str | Sequence[str]) -> str:
    """JSON's strings and lists are TOML's too."""
    single = value[0] if not isinstance(value, str) and len(value) == 1 else value
    return json.dumps(single, ensure_ascii=False)
