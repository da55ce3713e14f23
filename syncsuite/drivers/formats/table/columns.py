"""Which column of a plain table holds what."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.layout import (
    Layout,
    find_header,
    guess_header,
    key,
    name_and_unit,
    split,
    without_header,
)
from syncsuite.drivers.text.numbers import is_number
from syncsuite.drivers.units import UNITS, factor
from syncsuite.model import Kind, suggest

AXES = "xyz"

_TIME = r"t|time|timestamp"
_IMU: dict[Kind, str] = {
    "acc": r"acc(el(eration|erometer)?)?",
    "gyr": r"gyr(o(scope)?)?",
    "mag": r"mag(n|netometer)?",
}
_PLATE: dict[Kind, str] = {"force": "f|force", "moment": "m|moment", "cop": "cop"}
#: The axes that a group cannot do without, where that is not all three.
_NEEDED: dict[Kind, str] = {"force": "z", "moment": "xy", "cop": "xy"}
_EXAMPLES = ("time", *(f"{kind}_{axis}" for kind in _IMU for axis in AXES), "Fz", "Mx", "COPx")
_MAP_THEM = "--column acc_x=HEADER (columns in the study file)"


class Group(NamedTuple):
    """The columns of one signal. A plate's ``name`` is its number."""

    kind: Kind
    name: str


#: What one column holds: the time, or one axis of a group.
Role = Literal["time"] | tuple[Group, int]


def find_layout(source: Source, options: ReadOptions) -> Layout:
    """The header, found by names that we know or that the user gave."""
    theirs = [str(header) for header in options.columns.values()]

    def accepts(cells: list[str]) -> bool:
        if theirs:
            return all(_matching(header, cells) for header in theirs)
        return len(cells) > 1 and any(isinstance(_role(c, options), tuple) for c in cells)

    if theirs and all(header.isdecimal() for header in theirs):
        layout = without_header(source.head)
    else:
        layout = find_header(source.head, accepts) or guess_header(source.head)
    if layout is None:
        raise source.error(
            "It holds no table, and is in no other format that can be read.",
            "Export it as CSV, with headers such as 'time [s]' and 'acc_x [m/s^2]'.",
        )
    return _with_units_row(layout, source.head)


def assign(
    source: Source, layout: Layout, options: ReadOptions
) -> tuple[int | None, dict[Group, dict[int, int]]]:
    """The time column, if any, and for each group the column of each axis."""
    header = layout.header
    roles = _users_roles(source, header, options)
    chosen = set(roles)
    for column, cell in enumerate(header):
        role = _role(cell, options)
        if role is None or role in chosen or column in roles.values():
            continue
        if role in roles:
            raise source.error(
                f"Its columns '{header[roles[role]]}' and '{cell}' seem to hold the same thing.",
                f"Remove one, or choose by name or number as in {_MAP_THEM}.",
            )
        roles[role] = column
    groups: dict[Group, dict[int, int]] = {}
    for role, column in roles.items():
        if role != "time":
            groups.setdefault(role[0], {})[role[1]] = column
    groups = {g: axes for g, axes in groups.items() if _is_usable(source, header, g, axes)}
    if not groups and all(map(is_number, header)):
        raise source.error(
            "It has no header, so what its columns hold is unknown.",
            "Give their numbers, as in --column time=1 --column acc_x=2 "
            "(columns in the study file).",
        )
    if not groups:
        raise source.error(
            f"None of its columns is a known signal. They are: {_listed(header)}.",
            "Use headers such as 'time [s]', 'acc_x [m/s^2]' and 'Fz [N]', "
            f"or map yours by name or number with {_MAP_THEM}.",
        )
    used = {roles.get("time"), *(column for axes in groups.values() for column in axes.values())}
    if unused := [cell for column, cell in enumerate(header) if cell and column not in used]:
        source.warn(f"These columns were not read: {_listed(unused)}.")
    return roles.get("time"), groups


def _role(cell: str, options: ReadOptions, *, is_users: bool = False) -> Role | None:
    name, unit = name_and_unit(cell)
    compact = key(cell)
    if re.fullmatch(_TIME, compact):
        return "time"
    for kind, pattern in _IMU.items():
        if re.fullmatch(f"({pattern})[xyz]", compact):
            return Group(kind, kind), AXES.index(compact[-1])
    is_length = factor("marker", unit) is not None if unit else False
    for kind, pattern in _PLATE.items():
        match = re.fullmatch(rf"(?:{pattern})(\d*)([xyz])(\d*)", compact)
        if match and (kind == "cop" or not is_length):
            return Group(kind, str(int(match[1] + match[3] or 1))), AXES.index(match[2])
    if re.fullmatch(r"plate\d+cop[xyz]", compact):  # a length, but of no marker
        return None
    marker = re.fullmatch(r"(.+)[_ .:-]([xyz])", name, re.IGNORECASE)
    if marker and (is_length or (not unit and (is_users or "marker" in options.units))):
        return Group("marker", marker[1]), AXES.index(marker[2].lower())
    return None


def _users_roles(source: Source, header: Sequence[str], options: ReadOptions) -> dict[Role, int]:
    roles: dict[Role, int] = {}
    for ours, theirs in options.columns.items():
        role = _role(ours, options, is_users=True)
        if role is None:
            cause = f"--column (columns) names '{ours}', which is not one of our names."
            raise source.error(cause, suggest(ours, _EXAMPLES))
        found = _matching(str(theirs), header)
        if not found:
            raise source.error(f"It has no column '{theirs}'.", suggest(str(theirs), header))
        if len(found) > 1:
            cause = f"Several columns are called '{theirs}'."
            raise source.error(cause, f"Give its number instead: --column {ours}={found[0] + 1}.")
        if found[0] in roles.values():
            cause = f"--column (columns) names '{theirs}' twice."
            raise source.error(cause, "Give each name its own column.")
        roles[role] = found[0]
    return roles


def _matching(wanted: str, header: Sequence[str]) -> list[int]:
    """The columns that a user's word means: by exact name, by number, or by a like name."""
    if wanted in header:
        return [column for column, cell in enumerate(header) if cell == wanted]
    if wanted.isdecimal():
        return [int(wanted) - 1] if 0 < int(wanted) <= len(header) else []
    return [column for column, cell in enumerate(header) if key(cell) == key(wanted)]


def _is_usable(source: Source, header: Sequence[str], group: Group, axes: dict[int, int]) -> bool:
    lacking = [axis for number, axis in enumerate(AXES) if number not in axes]
    present = _listed([header[column] for column in axes.values()])
    if needed := [axis for axis in lacking if axis in _NEEDED.get(group.kind, AXES)]:
        if group.kind in ("acc", "gyr", "force"):
            raise source.error(
                f"It has {present} but no {' or '.join(needed)} axis to go with that.",
                f"Export all three axes, or name the missing one as in {_MAP_THEM}.",
            )
        return False
    if lacking and group.kind != "cop":
        source.warn(f"The axes that are missing beside {present} were taken as zero.")
    return True


def _with_units_row(layout: Layout, lines: Sequence[str]) -> Layout:
    """The layout with the units joined to the names, where they have a row of their own."""
    row = split(lines[layout.skip], layout.separator) if layout.skip < len(lines) else []
    units = [cell.strip("[]()") for cell in row]
    if any(map(is_number, row)) or not any(factor(q, unit) for q in UNITS for unit in units):
        return layout
    units += [""] * len(layout.header)
    header = (
        f"{cell} [{unit}]" if unit.strip("-") and not name_and_unit(cell)[1] else cell
        for cell, unit in zip(layout.header, units, strict=False)
    )
    return replace(layout, header=tuple(header), skip=layout.skip + 1)


def _listed(cells: Sequence[str], most: int = 12) -> str:
    return ", ".join(f"'{cell[:40]}'" for cell in cells[:most]) + (", ..." * (len(cells) > most))
