"""Validity and the main values of an attempt, for the operator to decide by."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from syncsuite.features import (
    CATALOGUE,
    METHODS,
    Analysis,
    Staging,
    analyze,
    most_direct,
    systems_at,
)
from syncsuite.features.sway.ratios import RATIOS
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
    heard = {site: r for site, r in recordings.items() if len(r.first("acc") or ()) >= MIN_SAMPLES}
    staging = Staging(test.distance_m, go_s)
    analyses = {
        name: analyze(test.activity, system, place.person, staging)
        for name, system in systems_at(heard, place.forward_axes).items()
    }
    silent = Analysis.invalid("The sensor sent nothing during the test.")
    analyses |= {site: silent for site in recordings if site not in heard}
    lines = [
        f"{system}: valid" if each.valid else f"{system}: NOT VALID. {' '.join(each.problems)}"
        for system, each in analyses.items()
    ]
    if valid := any(analysis.valid for analysis in analyses.values()):
        whole = most_direct(list(analyses.values()))
        lines += [*_values(test, whole), *(f"Note: {note}" for note in whole.notes)]
    return Verdict(valid, tuple(lines))


def _values(test: ProtocolTest, analysis: Analysis) -> Iterator[str]:
    """The ratios of two stands are left to the report."""
    wanted = dict.fromkeys([*(test.features or METHODS[test.activity].primary), REACTION])
    absent = analysis.absent
    values = {name: v.value for name, v in analysis.features.items()}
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
