"""Which way is up in a file of markers or plates. Every driver of such files ends with `upright`.

The user's word comes first, then the body and the weight on the plates, then what the format
states. The origin counts least, since not every lab puts it on the floor.
"""

from collections.abc import Iterator
from dataclasses import replace

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.upright.body import Body
from syncsuite.drivers.upright.directions import DIRECTIONS, along, nearest
from syncsuite.drivers.upright.loads import loaded_axis, pushing_up
from syncsuite.model import Recording

__all__ = ["DIRECTIONS", "nearest", "upright"]

GIVE_UP_AXIS = "--up-axis (up_axis in the study file)"


def upright(
    source: Source, options: ReadOptions, recording: Recording, stated: str | None = None
) -> Recording:
    """The recording with its ``up``, and its plates as the ground's push on the person.

    ``stated`` is what the file or its format has as up, such as "z" or "-y". The plates come as
    they were written, with either sign and with a centre of pressure at any load.
    """
    if not any(signal.kind in ("marker", "force", "cop") for signal in recording.signals):
        return replace(recording, up=DIRECTIONS[stated or "z"])
    body, loaded = Body.of(recording), loaded_axis(recording)
    if options.up_axis is None:
        up, reason = _found(body, loaded, stated)
        # Many programs state a direction that points into the floor.
        notes = [] if stated in (up, f"-{up}") else [_choice(up, reason, stated)]
    else:
        up, notes = _asked(source, options.up_axis), []
    notes += _objections(up, body, loaded)
    warnings = (*recording.warnings, *notes)
    return pushing_up(replace(recording, up=DIRECTIONS[up], warnings=warnings))


def _asked(source: Source, up_axis: str) -> str:
    up = up_axis.strip().casefold().removeprefix("+")
    if up not in DIRECTIONS:
        cause = f"{GIVE_UP_AXIS} is '{up_axis}', which is no axis."
        raise source.error(cause, f"Choose from: {', '.join(DIRECTIONS)}.")
    return up


def _found(body: Body, loaded: str | None, stated: str | None) -> tuple[str, str]:
    """The way up, and the reason. A plate shows only the axis: it may report either push."""
    shown, reason = body.way_up
    plates_prevail = loaded and shown not in along(loaded) and stated in along(loaded)
    if shown and not plates_prevail:
        return shown, reason
    possible = along(loaded) if loaded else body.not_travelled() or list(DIRECTIONS)
    above_floor = [up for up in possible if body.is_above_floor(up)]
    if stated not in above_floor:
        above_floor = [up for up in above_floor if body.is_off_floor(up)] or above_floor
    usual = [up for up in (stated, stated and stated[-1], "z", "y") if up]
    if len(above_floor) == 1:
        usual += above_floor
    ranked = [up for up in usual if up in above_floor] + [up for up in usual if up in possible]
    up = (ranked or above_floor or possible)[0]
    if loaded:
        return up, "the plates bear the weight along that axis"
    if above_floor == [up]:
        return up, "only then are the markers at a body's height above the origin"
    return up, ""


def _choice(up: str, reason: str, stated: str | None) -> str:
    given = f"{stated.upper()} was expected up" if stated else "It does not say which axis is up"
    if not reason:
        return (
            f"{given}, {'which the markers rule out' if stated else 'nor does the body show it'}. "
            f"{up.upper()} was assumed; check it, and give {GIVE_UP_AXIS}."
        )
    return f"{given}. {up.upper()} was taken, because {reason}; {GIVE_UP_AXIS} overrules that."


def _objections(up: str, body: Body, loaded: str | None) -> Iterator[str]:
    shown, reason = body.way_up
    if shown and loaded and shown not in along(loaded):
        yield (
            f"Its markers have {shown.upper()} up, but its plates bear the weight along "
            f"{loaded.upper()}. With {up.upper()} up, results from the "
            f"{'plates' if up == shown else 'markers'} are wrong: export both in the lab's axes."
        )
    elif shown and shown != up:
        yield f"{up.upper()} is up, as you asked, but {shown.upper()} seems to be: {reason}."
    elif loaded and up not in along(loaded):
        yield f"{up.upper()} is up, as you asked, but the plates are loaded along {loaded.upper()}."
