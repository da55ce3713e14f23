"""Where a plain table's header is, and which columns it and the user name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from syncsuite.drivers.formats.table.names import AXES, PLATE, TIME, UNNAMED, Name, parse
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
from syncsuite.model import suggest

MAP_THEM = "--column acc_x=HEADER (columns in the study file)"
_EXAMPLES = (
    TIME,
    *(f"{q}_{axis}" for q in ("acc", "gyr", "mag") for axis in AXES),
    "Fz",
    "Mx",
    "COPx",
)
#: In a table that names nothing else, this many triples such as `LHEE_x` are markers.
MIN_MARKERS = 3


@dataclass(frozen=True)
class Group:
    """The columns of one signal, and their stated units, by axis.

    An ``optional`` one stands beside columns with our own names, and never holds up their reading.
    """

    quantity: str
    sensor: str
    columns: Mapping[int, int]
    units: Mapping[int, str]
    optional: bool = False


def find_layout(source: Source, options: ReadOptions) -> Layout:
    """The header, found by names that we know or that the user gave."""
    theirs = [str(header) for header in options.columns.values()]

    def accepts(cells: list[str]) -> bool:
        if theirs:
            return all(_matching(header, cells) for header in theirs)
        names = [parse(cell, markers="marker" in options.units) for cell in cells]
        signals = [name for name in names if name and name.quantity != TIME]
        return len(cells) > 1 and (len(signals) >= len(AXES) or any(n.own for n in signals))

    if theirs and all(header.isdecimal() for header in theirs):
        layout = without_header(source.head)
    else:
        layout = find_header(source.head, accepts) or guess_header(source.head)
        if layout and not theirs and is_unnamed(layout):
            layout = without_header(source.head)
    if layout is None:
        raise source.error(
            "It holds no table, and is in no other format that can be read.",
            "Export it as CSV, with headers such as 'time [s]' and 'acc_x [m/s^2]'.",
        )
    return _with_units_row(layout if theirs else _with_row_above(layout, source.head), source.head)


def is_unnamed(layout: Layout) -> bool:
    """Whether numbers stand where the names should."""
    return sum(map(is_number, layout.header)) > sum(map(bool, layout.header)) / 2


def name_columns(source: Source, header: Sequence[str], options: ReadOptions) -> dict[int, Name]:
    """What each column holds, by the user's word or else by its header."""
    theirs = _users_names(source, header, options)
    found = [parse(cell, markers="marker" in options.units) for cell in header]
    if not theirs and _is_of_markers(found, markers := [parse(c, markers=True) for c in header]):
        found = markers
    # Who maps what the table is for has chosen its signals, and gets no others by their likeness.
    has_chosen = any(name.quantity in ("acc", "force", "marker") for name in theirs.values())
    taken = {_role(name) for name in theirs.values()}
    names = {
        column: name
        for column, name in enumerate(found)
        if name
        and _role(name) not in taken
        and (name.own or name.quantity == TIME or not has_chosen)
    }
    return _with_magnetometer(names | theirs, options)


def group_columns(source: Source, header: Sequence[str], names: Mapping[int, Name]) -> list[Group]:
    """The signals that have their axes. Our own names outrank others for the same thing."""
    signals = {column: name for column, name in names.items() if name.quantity != TIME}
    own = [name for name in signals.values() if name.own]
    found: dict[tuple[str, str], dict[int, int]] = {}
    bare = sum(name.quantity == UNNAMED for name in signals.values())
    for column, name in signals.items():
        if name.quantity == UNNAMED and bare > len(AXES):
            continue
        if not name.own and any(_outranks(other, name) for other in own):
            continue
        axes = found.setdefault((name.quantity, name.sensor), {})
        if name.axis in axes and (name.own or not own):
            raise source.error(
                f"Its columns '{header[axes[name.axis]]}' and '{header[column]}' seem to hold the "
                "same thing.",
                f"Remove one, or choose by name or number as in {MAP_THEM}.",
            )
        axes.setdefault(name.axis, column)
    is_any_whole = bool(own) or any(len(axes) == len(AXES) for axes in found.values())
    groups = []
    for (quantity, sensor), axes in found.items():
        is_own = any(names[column].own for column in axes.values())
        units = {axis: names[column].unit for axis, column in axes.items()}
        group = Group(quantity, sensor, axes, units, optional=bool(own) and not is_own)
        if _has_its_axes(source, header, group, must=is_own or not is_any_whole):
            groups.append(group)
    return groups


def listed(cells: Sequence[str], most: int = 12) -> str:
    return ", ".join(f"'{cell[:40]}'" for cell in cells[:most]) + " and more" * (len(cells) > most)


def _is_of_markers(found: Sequence[Name | None], as_markers: Sequence[Name | None]) -> bool:
    """Among many markers, `SACC_x` and `A_x` are markers too, though they look like a sensor's."""
    quantities = [name.quantity for name in as_markers if name and name.quantity != TIME]
    alike = sum(1 for name in found if name and name.quantity != TIME)
    return set(quantities) == {"marker"} and len(quantities) >= MIN_MARKERS * max(alike, len(AXES))


def _role(name: Name) -> tuple[str, int, str]:
    return name.quantity, name.axis, "" if name.quantity == TIME else name.sensor


def _outranks(own: Name, other: Name) -> bool:
    """Beside `acc_x`, other sensors are left unread, as are other plates beside `Fz`."""
    if other.quantity in PLATE:
        return own.quantity in ("force", other.quantity)
    if own.quantity == "acc" and (own.sensor != other.sensor or other.quantity == UNNAMED):
        return not own.sensor
    return _role(own) == _role(other)


def _with_magnetometer(names: dict[int, Name], options: ReadOptions) -> dict[int, Name]:
    """`mx` is a moment beside a force, and the magnetic field beside an accelerometer."""
    quantities = {name.quantity for name in names.values()}
    if "force" in quantities or "acc" not in quantities or "moment" in options.units:
        return names
    return {
        column: Name(
            "mag", name.axis, "" if name.own and name.sensor == "1" else name.sensor, name.unit
        )
        if name.quantity == "moment" and not factor("moment", name.unit)
        else name
        for column, name in names.items()
    }


def _users_names(source: Source, header: Sequence[str], options: ReadOptions) -> dict[int, Name]:
    names: dict[int, Name] = {}
    for ours, theirs in options.columns.items():
        name = parse(ours, markers=True)
        if name is None or name.quantity == UNNAMED:
            cause = f"--column (columns) names '{ours}', which is not one of our names."
            raise source.error(cause, suggest(ours, _EXAMPLES))
        found = _matching(str(theirs), header)
        if not found:
            raise source.error(f"It has no column '{theirs}'.", suggest(str(theirs), header))
        if len(found) > 1:
            cause = f"Several columns are called '{theirs}'."
            raise source.error(cause, f"Give its number instead: --column {ours}={found[0] + 1}.")
        if found[0] in names:
            cause = f"--column (columns) names '{theirs}' twice."
            raise source.error(cause, "Give each name its own column.")
        cell = header[found[0]]
        unit = read.unit if (read := parse(cell)) else name_and_unit(cell)[1]
        names[found[0]] = name._replace(unit=unit, own=True)
    return names


def _matching(wanted: str, header: Sequence[str]) -> list[int]:
    """The columns that a user's word means: by exact name, by number, or by a like name."""
    if wanted in header:
        return [column for column, cell in enumerate(header) if cell == wanted]
    if wanted.isdecimal():
        return [int(wanted) - 1] if 0 < int(wanted) <= len(header) else []
    return [column for column, cell in enumerate(header) if key(cell) == key(wanted)]


def _has_its_axes(source: Source, header: Sequence[str], group: Group, *, must: bool) -> bool:
    """A plate can do with its vertical force, and with two axes of the rest."""
    lacking = [axis for number, axis in enumerate(AXES) if number not in group.columns]
    present = listed([header[column] for column in group.columns.values()])
    if group.quantity in ("moment", "cop"):
        needed = lacking if len(lacking) > 1 else []
    else:
        needed = [axis for axis in lacking if group.quantity != "force" or axis == "z"]
    if needed and must and group.quantity in ("acc", "gyr", "force"):
        raise source.error(
            f"It has {present} but no {' or '.join(needed)} axis to go with that.",
            f"Export all three axes, or name the missing one as in {MAP_THEM}.",
        )
    if lacking and not needed and group.quantity != "cop":
        source.warn(f"The axes that are missing beside {present} were taken as zero.")
    return not needed


def _with_row_above(layout: Layout, lines: Sequence[str]) -> Layout:
    """Names that repeat, joined to the sensor or marker that stands above them or to their left."""
    signals = [cell for cell in layout.header if (name := parse(cell)) and name.quantity != TIME]
    above = split(lines[layout.skip - 2], layout.separator) if layout.skip > 1 else []
    if len(set(signals)) == len(signals) or len(above) > len(layout.header):
        return layout
    above += [""] * (len(layout.header) - len(above))
    owners = [next(filter(None, above[column::-1]), "") for column in range(len(above))]
    header = tuple(
        f"{owner}_{cell}" if cell in signals else cell
        for owner, cell in zip(owners, layout.header, strict=True)
    )
    joined = [new for new, old in zip(header, layout.header, strict=True) if old in signals]
    return replace(layout, header=header) if len(set(joined)) == len(joined) else layout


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
