"""Whether a sensor's signals look like those of its segment. This needs no reference.

The limits lie outside what real walks gave: healthy, old, after a stroke and with MS.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from syncsuite.checks.sensors.sign import Sign, pooled
from syncsuite.checks.sensors.walking import Walking
from syncsuite.model import Site, segment_of

TRUNK, LEG = ("waist", "chest", "head"), ("thigh", "shank", "foot")
#: A trunk tilts by 2 to 15 degrees in a stride. Beyond the second of these there is no doubt.
TRUNK_SWING_DEG = (19.0, 30.0)
#: A leg swings further than this, unless its steps are faint or it still turns as on a hinge.
LEG_SWING_DEG = 10.0
FAINT_MPS2, HINGED = 0.85, 0.75
#: Nor is it too stiff if it swings this many times as far as the person's own waist.
LEG_TO_WAIST = 2.0
#: With less than this, the gyroscope's unit is wrong.
MIN_SWING_DEG = 2.0
#: However a person walks, the trunk tilts and surges by less than this many times a leg.
MAX_TRUNK_TO_LEG = 1.5
#: At its stillest a foot turns at 0.02 to 0.24 of its mean speed, and the rest at 0.17 to 0.8.
RESTING, RESTLESS = 0.11, 0.33
#: A foot that swings further than this may be too quick to be seen at rest.
BRISK_SWING_DEG = 55.0
#: Level acceleration (RMS) is mostly below the first on the trunk, and above the second on a foot.
TRUNK_SURGE_MPS2, LEG_SURGE_MPS2 = 1.7, 3.0


@dataclass(frozen=True)
class Look:
    """The properties of `Walking`, over a visit's walks."""

    least_deg: float
    most_deg: float
    slowest: float
    hinging: float
    surge_mps2: float

    @classmethod
    def of(cls, walks: Sequence[Walking]) -> "Look":
        rows = [(*w.swings_deg, w.slowest, w.hinging, w.surge_mps2) for w in walks]
        return cls(*map(pooled, zip(*rows, strict=True)))

    @property
    def rests(self) -> bool:
        """A trunk that hardly turns is still too, but it does not surge."""
        return self.slowest < RESTING and self.surge_mps2 > LEG_SURGE_MPS2

    @property
    def tilts(self) -> str:
        return f"it tilts by {(self.least_deg + self.most_deg) / 2:.0f} degrees in each stride"

    @property
    def surges(self) -> str:
        return f"its level acceleration in walking is {self.surge_mps2:.1f} m/s^2 (RMS)"

    def against(self, site: Site, waist_deg: float = np.nan) -> str:
        """Why it cannot have been at this site, beside a waist that tilts so; empty if it can."""
        segment = segment_of(site)
        if segment != "foot" and self.rests:
            return "it comes to rest in each stride, as only a foot does"
        if segment in TRUNK and self.least_deg > TRUNK_SWING_DEG[0]:
            return f"{self.tilts}, as a leg does (the trunk tilts by 15 at most)"
        if segment in TRUNK and self.surge_mps2 > LEG_SURGE_MPS2 and not self.most_deg > 0:
            return f"{self.surges}, as on a leg (the trunk has 1 to 2)"
        stiff = MIN_SWING_DEG < self.most_deg < LEG_SWING_DEG and self.hinging < HINGED
        stiff = stiff and not self.least_deg > LEG_TO_WAIST * waist_deg
        if segment in LEG and stiff and self.surge_mps2 > FAINT_MPS2 and self.slowest > RESTING:
            return f"{self.tilts}, as the trunk does (a leg swings through 15 or more)"
        if segment == "foot" and self.slowest > RESTLESS and self.most_deg < BRISK_SWING_DEG:
            return "it does not come to rest in each stride, as a foot does"
        if (
            segment == "foot"
            and self.surge_mps2 < TRUNK_SURGE_MPS2
            and not self.slowest < 2 * RESTING
        ):
            return f"{self.surges}, as on the trunk (a foot has 3 or more)"
        return ""


def by_segment(sites: Mapping[str, Site], walks: Mapping[str, Sequence[Walking]]) -> Iterator[Sign]:
    """The sensors that look wrong, each with the one whose site would suit it, and it theirs."""
    looks = {name: Look.of(own) for name, own in walks.items() if own}
    waist_deg = pooled(looks[n].most_deg for n in looks if segment_of(sites[n]) == "waist")
    odd = {n: why for n, look in looks.items() if (why := look.against(sites[n], waist_deg))}
    if len({segment_of(sites[name]) in TRUNK for name in odd}) < 2:  # no exchange explains them yet
        odd = dict(_out_of_order(sites, looks)) | odd
    for name, why in odd.items():
        look = looks[name]
        others = [
            other
            for other in odd
            if segment_of(sites[other]) != segment_of(sites[name])
            and not (look.against(sites[other]) or looks[other].against(sites[name]))
        ]
        on_trunk = segment_of(sites[name]) in TRUNK
        plain = on_trunk and (look.rests or look.least_deg > TRUNK_SWING_DEG[1])
        yield Sign(name, why, others[0] if len(others) == 1 else None, plain or bool(others))


def _out_of_order(
    sites: Mapping[str, Site], looks: Mapping[str, Look]
) -> Iterator[tuple[str, str]]:
    """A waist that moves more than a leg, in a gait too slight for either to look wrong."""
    waists = [name for name in looks if segment_of(sites[name]) == "waist"]
    legs = [n for n in looks if segment_of(sites[n]) in LEG and looks[n].surge_mps2 > 0]
    legs.sort(key=lambda name: looks[name].surge_mps2)
    for waist, leg in product(waists, legs):
        above, below = looks[waist], looks[leg]
        if below.slowest < RESTING or below.against(sites[waist]):
            continue
        swings = above.least_deg > np.maximum(LEG_SWING_DEG, MAX_TRUNK_TO_LEG * below.most_deg)
        in_unit = below.most_deg > MIN_SWING_DEG or below.surge_mps2 < FAINT_MPS2
        surges = above.surge_mps2 > max(TRUNK_SURGE_MPS2, MAX_TRUNK_TO_LEG * below.surge_mps2)
        if swings and in_unit:
            yield waist, f"{above.tilts}, far more than '{leg}' on a leg"
            yield leg, f"{below.tilts}, far less than '{waist}' on the trunk"
            return
        if surges:
            yield waist, f"{above.surges}, far more than that of '{leg}' on a leg"
            yield leg, f"{below.surges}, far less than that of '{waist}' on the trunk"
            return
