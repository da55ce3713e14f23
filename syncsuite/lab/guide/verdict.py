"""Validity and the main values of an attempt, for the operator to decide by."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import get_args

from syncsuite.features import CATALOGUE, Analysis, Staging, analyze_feet, analyze_wearable
from syncsuite.features.names import PRIMARY
from syncsuite.features.sway import RATIOS
from syncsuite.features.systems import FOOT_SITES
from syncsuite.lab.guide.place import Place
from syncsuite.model import Recording, Site
from syncsuite.protocol import ProtocolTest

REACTION = "reaction_time_s"
#: With fewer samples than this, nothing can be said of a sensor.
MIN_SAMPLES = 10


@dataclass(frozen=True)
class Verdict:
    valid: bool
    lines: tuple[str, ...]


def judge(
    test: ProtocolTest, recordings: Mapping[Site, Recording], go_s: float, place: Place
) -> Verdict:
    """Each system's validity, and each value from the most direct system that has it."""
    analyses = dict(_analyses(test, recordings, go_s, place))
    lines = [
        f"{system}: valid" if each.valid else f"{system}: NOT VALID. {' '.join(each.problems)}"
        for system, each in analyses.items()
    ]
    if valid := [analysis for analysis in analyses.values() if analysis.valid]:
        lines += [*_values(test, valid), *(f"Note: {note}" for note in valid[0].notes)]
    return Verdict(bool(valid), tuple(lines))


def _analyses(
    test: ProtocolTest, recordings: Mapping[Site, Recording], go_s: float, place: Place
) -> Iterator[tuple[str, Analysis]]:
    def staged(site: str) -> Staging:
        return Staging(test.distance_m, go_s, forward_axis=place.forward_axes.get(site))

    heard = {site: r for site, r in recordings.items() if len(r.first("acc") or ()) >= MIN_SAMPLES}
    if feet := {side: heard[site] for site, side in FOOT_SITES.items() if site in heard}:
        yield "feet", analyze_feet(test.activity, feet, place.person, staged("feet"))
    for site in (site for site in get_args(Site) if site in recordings):
        if site not in heard:
            yield site, Analysis.invalid("The sensor sent nothing during the test.")
        elif site not in FOOT_SITES:
            person = place.person
            yield site, analyze_wearable(test.activity, site, heard[site], person, staged(site))


def _values(test: ProtocolTest, analyses: list[Analysis]) -> Iterator[str]:
    """The ratios of two stands are left to the report."""
    wanted = dict.fromkeys([*(test.features or PRIMARY[test.activity]), REACTION])
    absent = analyses[0].absent
    values = {name: v.value for a in reversed(analyses) for name, v in a.features.items()}
    names = [name for name in wanted if name not in RATIOS and (name in values or name in absent)]
    width = max((len(CATALOGUE[name].label) for name in names), default=0)
    missing: dict[str, list[str]] = {}
    for name in names:
        feature = CATALOGUE[name]
        if name in values:
            number = format(values[name], ".3g" if abs(values[name]) < 100 else ".0f")
            yield f"  {feature.label:{width}}  {number} {feature.unit}".rstrip()
        else:
            missing.setdefault(absent[name], []).append(feature.label)
    for reason, labels in missing.items():
        yield f"No value for {', '.join(labels)}: {reason}"
