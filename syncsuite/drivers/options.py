"""What a user can tell a driver that the file does not."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """An option that has no effect on the file is an error.

    ``rate_hz`` is the sampling rate of a file that has no times. ``columns`` maps our names to
    the file's headers, or to column numbers from 1: ``{"time": "t", "acc_x": "ax"}``. ``units``
    maps quantities to units: ``{"acc": "g", "time": "ms"}``. ``part`` is a glob over the parts of
    a file of many trials. ``standard`` is the reference system of a Mobilise-D file, by default
    Stereophoto. ``day_first`` settles dates such as 01/02/2024. ``up_axis`` is the vertical of a
    file of markers or plates, such as "y". ``platform`` is "android" or "ios", for a phone's export
    that does not say.

    Options that are ``shared`` serve several files, and need suit only one of them. Reading adds
    those that had an effect to ``heeded``, for `refuse_idle` to judge after the last file.
    """

    rate_hz: float | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    part: str | None = None
    standard: str | None = None
    day_first: bool | None = None
    up_axis: str | None = None
    platform: str | None = None
    shared: bool = False
    heeded: set[str] = field(default_factory=set, compare=False, repr=False)


NO_OPTIONS = ReadOptions()

GIVE_RATE = "Give the rate with --rate-hz (rate_hz in the study file)."
