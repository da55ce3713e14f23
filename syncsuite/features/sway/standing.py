"""What every system's record of standing is reduced to: a level path, and what else it saw."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from syncsuite.dsp.filters import lowpass
from syncsuite.dsp.gaps import present, runs
from syncsuite.features.results import UnsupportedError
from syncsuite.features.sway.heading import Heading
from syncsuite.features.sway.spectrum import LOW_BAND_HZ, Spectrum, spectrum_of
from syncsuite.model import Array

#: "pressure" is the centre of pressure before any filter.
Quantity = Literal["displacement", "acc", "gyr", "pressure"]

#: The body's sway lies below this. Markers and sensors share it, so that their paths compare.
BODY_CORNER_HZ = 2.5
#: A filter keeps the noise of the sample at an end or a gap. It fades a thousandfold in this time.
SETTLING_S = 0.8

#: The words in a value's source that say what was followed, and how.
MARKERS, PRESSURE = "pelvis markers", "centre of pressure"
AT_CHEST, INTEGRATED = "at the chest", "integrated twice"


@dataclass(frozen=True, eq=False)
class Series:
    """Evenly spaced values in SI units, NaN in gaps, that were recorded at ``recorded_hz``.

    ``derivatives`` counts how often markers' positions were differentiated to give them.
    """

    source: str
    values: Array
    rate_hz: float
    recorded_hz: float
    derivatives: int = 0

    @cached_property
    def sd(self) -> float:
        return float(centred(self.values).std())

    @cached_property
    def slow(self) -> Array:
        """The values up to the top of the low band, which every rate and system supports."""
        filtered = lowpass(self.values, self.rate_hz, LOW_BAND_HZ[1])
        slow, edge = np.full(filtered.shape, np.nan), round(SETTLING_S * self.rate_hz)
        for run in runs(present(filtered)):
            slow[run][edge:-edge] = filtered[run][edge:-edge]
        if present(slow).sum() < self.rate_hz:
            raise UnsupportedError("The signal is too often broken to be filtered.")
        return slow

    @cached_property
    def spectra(self) -> list[Spectrum]:
        """One for each axis."""
        columns = self.values.reshape(len(self.values), -1).T
        return [spectrum_of(column, self.rate_hz) for column in columns]


@dataclass(frozen=True, eq=False)
class Sway:
    """``path_m`` is (N, 2) in two level axes that are right-handed with up, and NaN in gaps.

    ``level`` holds quantities along the same two axes and ``vertical`` along the third; ``lacks``
    says why one is not there. ``no_scale`` gives the reason where the path's size is unknown.
    ``as_recorded`` says that the path's points are a plate's own samples. ``doubt`` says why its
    size may be wrong.
    """

    source: str
    time_s: Array
    rate_hz: float
    path_m: Array
    heading: Heading
    level: Mapping[Quantity, Series] = field(default_factory=dict)
    vertical: Mapping[Quantity, Series] = field(default_factory=dict)
    lacks: Mapping[Quantity, str] = field(default_factory=dict)
    no_scale: str = ""
    as_recorded: bool = False
    doubt: str = ""

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    def in_plane(self, quantity: Quantity) -> Series:
        """The quantity's (N, 2) values along the path's axes."""
        if quantity != "displacement":
            return self._of(self.level, quantity)
        if self.no_scale:
            raise UnsupportedError(self.no_scale)
        return Series(self.source, self.path_m, self.rate_hz, self.rate_hz)

    def along(self, quantity: Quantity, axis: str) -> Series:
        """The quantity's (N,) values forwards ("ap"), to the left ("ml") or up ("v")."""
        if axis == "v":
            return self._of(self.vertical, quantity)
        if (quantity, axis) not in self._turned:
            series = self.in_plane(quantity)
            values = self.heading.turned(series.values)[:, ("ap", "ml").index(axis)]
            source = f"{series.source}, {self.heading.source}"
            self._turned[quantity, axis] = replace(series, source=source, values=values)
        return self._turned[quantity, axis]

    @cached_property
    def _turned(self) -> dict[tuple[Quantity, str], Series]:
        return {}

    def _of(self, known: Mapping[Quantity, Series], quantity: Quantity) -> Series:
        if quantity not in known:
            raise UnsupportedError(self.lacks[quantity])
        return known[quantity]


def centred(values: Array) -> Array:
    """The rows that are present, about their mean."""
    rows = values[present(values)]
    return rows - rows.mean(axis=0)


def split(
    sensed: Mapping[Quantity, Series], axes: Array
) -> tuple[dict[Quantity, Series], dict[Quantity, Series]]:
    """The level and the vertical parts of (N, 3) series, given rows for two level axes and up."""
    return (
        {name: replace(each, values=each.values @ axes[:2].T) for name, each in sensed.items()},
        {name: replace(each, values=each.values @ axes[2]) for name, each in sensed.items()},
    )
