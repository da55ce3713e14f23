"""How each device moves in the sampled trials, measured as the checks on sensors do."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from syncsuite.checks.sensors.segments import Look
from syncsuite.checks.sensors.sides import SWINGS_WITH, leftness
from syncsuite.checks.sensors.sign import pooled
from syncsuite.checks.sensors.signals import RATE_HZ
from syncsuite.checks.sensors.walking import Walking
from syncsuite.dsp.resample import grid
from syncsuite.model import Array, InputError, Recording, Site, segment_of
from syncsuite.results import REFERENCE
from syncsuite.study.draft.following import Following
from syncsuite.study.draft.samples import Sample
from syncsuite.sync import estimate_lag
from syncsuite.sync.methods.walking import shared_walking

#: Of a longer recording, only the middle is looked at.
LOOKED_AT_S = 900.0
#: Of two like sensors that swing with opposite legs, a weaker correlation is believed.
PAIR_SWINGS_WITH = 0.25


@dataclass(frozen=True, eq=False)
class Movement:
    """``followed`` has an entry for each sample. ``clocks`` has whose clock a device shares."""

    samples: Sequence[Sample]
    followed: Sequence[Mapping[str, Following]]
    clocks: Mapping[str, str]
    _lags_s: dict[tuple[Recording, Recording], float | None] = field(default_factory=dict)

    def look(self, name: str) -> Look | None:
        """None if it takes no steps."""
        return Look.of(walks) if (walks := list(self._walks.get(name, {}).values())) else None

    def haste(self, name: str) -> float:
        return pooled(walk.haste for walk in self._walks[name].values())

    def surge_mps2(self, name: str) -> float:
        return look.surge_mps2 if (look := self.look(name)) else 0.0

    def height_m(self, name: str) -> float:
        """That of the markers which it follows; NaN without any."""
        return pooled(each[name].height_m for each in self.followed if name in each)

    def file(self, name: str) -> str:
        """One of its files, with steps in it if any has."""
        files = (sample.devices[name].file for sample in self.samples if name in sample.devices)
        return next(iter(self._walks.get(name) or files), "")

    def sides(self, sites: Mapping[str, Site]) -> dict[str, tuple[str, str]]:
        """For each sensor that plainly swings with one leg, that side and the evidence."""
        trials = [
            self._leftness(sample, followed, sites)
            for sample, followed in zip(self.samples, self.followed, strict=True)
        ]
        found, left = {}, {n: pooled(own.get(n) or np.nan for _, own in trials) for n in sites}
        for name, r in left.items():
            is_opposed = any(sites[twin] == sites[name] and left[twin] * r < 0 for twin in sites)
            if abs(r) > (PAIR_SWINGS_WITH if is_opposed else SWINGS_WITH):
                side = "left" if r > 0 else "right"
                witness = next(witness for witness, own in trials if own.get(name))
                evidence = f"it swings with the {side} leg, by {witness} (r = {abs(r):.2f})"
                found[name] = side, evidence
        return found

    @cached_property
    def _walks(self) -> dict[str, dict[str, Walking]]:
        """By device and file."""
        walks: dict[str, dict[str, Walking]] = {}
        for name, own in dict.fromkeys(item for s in self.samples for item in s.devices.items()):
            if (walking := Walking.of(own, _middle(own))).steps.any():
                walks.setdefault(name, {})[own.file] = walking
        return walks

    def _leftness(
        self, sample: Sample, followed: Mapping[str, Following], sites: Mapping[str, Site]
    ) -> tuple[str, Mapping[str, float]]:
        """Against the reference if the sensors can be put on its clock, or else against a waist."""
        worn = {name: own for name, own in sample.devices.items() if name in sites}
        waist = next((name for name in worn if segment_of(sites[name]) == "waist"), None)
        lags_s = {self.clocks.get(name, name): each.lag_s for name, each in followed.items()}
        lags_s[REFERENCE] = 0.0
        reference, leader = sample.reference, self.clocks.get(waist or "", waist or "")
        if waist and leader not in lags_s:
            lag_s = self._lag_s(worn[waist], reference) if reference else None
            reference = None if lag_s is None else reference
            lags_s = {leader: 0.0} if lag_s is None else lags_s | {leader: lag_s}
        for name, own in worn.items():
            clock = self.clocks.get(name, name)
            if (
                waist
                and clock not in lags_s
                and (lag_s := self._lag_s(own, worn[waist])) is not None
            ):
                lags_s[clock] = lag_s + lags_s[leader]
        if not (timed := reference or worn.get(waist or "")):
            return "", {}
        time_s = _middle(timed)
        sensors = {
            name: Walking.of(own, time_s - lags_s[clock])
            for name, own in worn.items()
            if (clock := self.clocks.get(name, name)) in lags_s
        }
        return leftness(reference or Recording("", ""), time_s, sites, sensors)

    def _lag_s(self, device: Recording, other: Recording) -> float | None:
        if (device, other) not in self._lags_s:
            self._lags_s[device, other] = None
            with suppress(InputError):
                self._lags_s[device, other] = _find_lag_s(device, other)
        return self._lags_s[device, other]


def _find_lag_s(device: Recording, other: Recording) -> float | None:
    if other.first("acc") and (clock := shared_walking(device, other).clock):
        return clock.lag_s
    return estimate_lag(device, other).lag_s


def _middle(recording: Recording) -> Array:
    """The grid over at most `LOOKED_AT_S` of it, and long enough to have a derivative."""
    middle_s, length_s = sum(recording.span_s) / 2, min(max(recording.duration_s, 1), LOOKED_AT_S)
    return grid((middle_s - length_s / 2, middle_s + length_s / 2), RATE_HZ)
