"""The options that tell a driver what a file does not."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

ProtocolName = Annotated[str, typer.Option(help="A built-in protocol, or a .toml file.")]

#: The keywords of `syncsuite.read`.
Reading = dict[str, Any]
_Pairs = list[str] | None

#: For each keyword, the option's name, type, placeholder and help.
_READING: dict[str, tuple[str, object, str | None, str]] = {
    "rate_hz": ("rate-hz", float | None, None, "The sampling rate of a file without times."),
    "columns": ("column", _Pairs, "NAME=HEADER", "Map a column, as in acc_x=ax. Repeatable."),
    "units": ("unit", _Pairs, "QUANTITY=UNIT", "Give a unit, as in acc=g. Repeatable."),
    "part": ("part", str | None, None, "One trial of a file that holds several."),
    "up_axis": ("up-axis", str | None, "AXIS", "The vertical of markers or plates, as y or -z."),
    "platform": ("platform", str | None, "android|ios", "The phone that made an export."),
}
_DayFirst = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
]
#: The arguments that `reads_files` fills, and what their options begin with.
_PREFIXES = {"reading": "--", "reference_reading": "--reference-"}


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options of reading, and hands them to it as one `Reading`.

    Its argument ``reading`` takes --unit and the rest, and ``reference_reading`` takes
    --reference-unit and the rest. --day-first serves both.
    """
    own = signature(command).parameters
    groups = [name for name in own if name in _PREFIXES]

    @wraps(command)
    def gathering(day_first: bool | None, **given: Any) -> None:
        for group in groups:
            given[group] = {"day_first": day_first}
            for keyword, (name, kind, _, _) in _READING.items():
                value, option = given.pop(f"{group}_{keyword}"), _PREFIXES[group] + name
                given[group][keyword] = pairs(value, option) if kind is _Pairs else value
        command(**given)

    options = {f"{g}_{keyword}": _option(g, keyword) for g in groups for keyword in _READING}
    added = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in (options | {"day_first": _DayFirst}).items()
    ]
    kept = [parameter for name, parameter in own.items() if name not in groups]
    gathering.__signature__ = signature(command).replace(parameters=[*kept, *added])  # type: ignore[attr-defined]
    return gathering


def for_reference(remedy: str) -> str:
    """A remedy that names options of reading, as it applies to the second file of a command."""
    for name, *_ in _READING.values():
        remedy = remedy.replace(f"--{name}", f"--reference-{name}")
    return remedy


def _option(group: str, keyword: str) -> object:
    name, kind, metavar, text = _READING[keyword]
    if group != "reading":
        text = f"As --{name}, for REFERENCE."
    return Annotated[kind, typer.Option(_PREFIXES[group] + name, metavar=metavar, help=text)]


def pairs(items: list[str] | None, option: str) -> dict[str, str]:
    """``["a=b"]`` as ``{"a": "b"}``."""
    found: dict[str, str] = {}
    for item in items or ():
        name, _, value = map(str.strip, item.partition("="))
        if not (name and value):
            raise typer.BadParameter(f"'{item}' is not of the form NAME=VALUE.", param_hint=option)
        if name in found:
            raise typer.BadParameter(f"'{name}' is given twice.", param_hint=option)
        found[name] = value
    return found


def listed(text: str | None) -> list[str]:
    """``"a, b"`` as ``["a", "b"]``."""
    return [item.strip() for item in (text or "").split(",") if item.strip()]
