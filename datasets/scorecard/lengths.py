"""The weights of the trunk's stride lengths: their fit, and their error with each person left out.

The walks are those of Ensink and co-authors (stroke), Voisard and co-authors (healthy adults, and
one with multiple sclerosis), Mobilise-D and Kuopio. The manifest credits each.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np

from datasets import kuopio, mobilised, semiogram, stroke, voisard
from datasets.scorecard.figures import LEFT_OUT, TUNED, Basis, Figure, mae
from datasets.scorecard.walking import KUOPIO_LATE_S, doubt_shares
from datasets.signals import only
from syncsuite.features import Analysis, Lab, Legs, Worn, analyze
from syncsuite.features.signals.markers import pelvis_of
from syncsuite.features.signals.spans import inside
from syncsuite.features.walk.gait import MATCH_S, cover_of
from syncsuite.features.walk.trunk.bouts import stepping_of
from syncsuite.features.walk.trunk.doubts import doubts_of
from syncsuite.features.walk.trunk.gait import strides_in
from syncsuite.features.walk.trunk.lengths import Terms
from syncsuite.model import SITES, Array, Clock, Participant, Recording

BACK = "lower_back"
#: Each weight is drawn towards zero as one more person who shows no such effect would draw it.
SHRINKAGE = 1.0


@dataclass(frozen=True)
class Walk:
    """One walk's speed by its reference, and by the vault alone, with its mean `Terms`."""

    data: str
    person: str
    true_mps: float
    vault_mps: float
    terms: Array
    doubted: bool

    def error_mps(self, weights: Array) -> float:
        return self.vault_mps * float(np.exp(self.terms @ weights)) - self.true_mps


def figures() -> Iterator[Figure]:
    people = len({walk.person for walk in walks(True)})
    basis = Basis(
        "Speed from the lower back, against feet, cameras or a stopwatch", "real", people, LEFT_OUT
    )
    for gyroscope, title in ((True, "With a gyroscope"), (False, "Without")):
        found, errors = walks(gyroscope), left_out(walks(gyroscope))
        by_set = {
            data: [e for w, e in errors if w.data == data]
            for data in dict.fromkeys(w.data for w in found)
        }
        values = {
            f"{data}, {len(own)} of the walks": f"{mae(own):.3f} m/s"
            for data, own in by_set.items()
        }
        slope = 1 + np.polyfit([w.true_mps for w in found], [e for _, e in errors], 1)[0]
        values |= {
            "All walks": f"{mae([e for _, e in errors]):.3f} m/s",
            "Worst walk": f"{max(abs(e) for _, e in errors):.2f} m/s",
            "Slope against the true speed": f"{slope:.2f}",
            **doubt_shares([(e, w.true_mps, w.doubted) for w, e in errors]),
        }
        yield from basis.column(values, title)
    basis = Basis("The weights that ship, fitted to all of them", "real", people, TUNED)
    for gyroscope, title in ((True, "With a gyroscope"), (False, "Without")):
        weights = zip(Terms._fields, fitted(walks(gyroscope)), strict=True)
        yield from basis.row(title, {name: f"{weight + 0:.3g}" for name, weight in weights})


def fitted(some: Sequence[Walk]) -> Array:
    """Ridge regression on the logarithm of the speed. Each person counts alike."""
    counts = Counter(walk.person for walk in some)
    scale = np.array([counts[walk.person] ** -0.5 for walk in some])
    terms = np.array([walk.terms for walk in some])
    ratios = np.log([walk.true_mps / walk.vault_mps for walk in some])
    ridge = np.diag(SHRINKAGE**0.5 * terms.std(axis=0))
    rows, targets = (
        np.r_[scale[:, None] * terms, ridge],
        np.r_[scale * ratios, np.zeros(len(ridge))],
    )
    return np.linalg.lstsq(rows, targets)[0].round(6)


def left_out(some: Sequence[Walk]) -> list[tuple[Walk, float]]:
    """Each walk's error by the weights of all the other people."""
    return [(w, w.error_mps(fitted([o for o in some if o.person != w.person]))) for w in some]


@cache
def walks(gyroscope: bool) -> list[Walk]:
    return [
        _walk(data, person, back if gyroscope else only(back, "acc"), reference, true_mps)
        for data, person, back, reference, true_mps in _recordings()
    ]


def _walk(
    data: str, person: Participant, back: Recording, reference: Analysis, true_mps: float
) -> Walk:
    """Over the reference's steady strides, as in a study."""
    bouts = stepping_of(Worn(back, BACK).motion, SITES[BACK].ahead_m).bouts
    height_m = person.height_at(BACK) or np.nan
    _, _, strides, evidence = strides_in(bouts, height_m)
    steady = cover_of(reference.steady)
    strides = [s for s in strides if inside((s.start_s, s.end_s), steady, MATCH_S)]
    vaults = [evidence[stride.start_s].vault for stride in strides]
    vault_mps = fmean(v.chord_m / s.duration_s for v, s in zip(vaults, strides, strict=True))
    terms = np.mean([vault.terms for vault in vaults], axis=0)
    return Walk(
        data,
        person.name,
        true_mps,
        vault_mps,
        terms,
        "speed_mps" in doubts_of(evidence, height_m, strides),
    )


@cache
def _recordings() -> list[tuple[str, Participant, Recording, Analysis, float]]:
    found = []
    for trial in stroke.trials():
        person = Participant(trial.person, trial.height_m)
        found.append(
            ("After a stroke", person, trial.worn(BACK).recording, stroke.by_the_feet(trial))
        )
    for walk in voisard.walks_with_feet():
        if walk.height_m:
            person = Participant(walk.person, walk.height_m)
            found.append(
                (
                    "Voisard, by `height_m`",
                    person,
                    walk.back(),
                    analyze("utt", Legs(walk.feet()), person),
                )
            )
    for straight, person in mobilised.trials(mobilised.STRAIGHT):
        found.append(
            ("Mobilise-D, straight", person, straight, analyze("walk", Lab(straight), person))
        )
    back, pelvis = kuopio.sensor(BACK), pelvis_of(kuopio.lab())
    assert pelvis
    person = Participant("Kuopio", sensor_height_m=float(np.nanmedian(pelvis.height_m)))
    back = back.on(Clock(-back.span_s[0] - KUOPIO_LATE_S, 0.0))
    found.append(("Kuopio", person, back, analyze("walk", Lab(kuopio.lab()), person)))
    person = Participant("EDSS 6", semiogram.HEIGHT_M)
    labels = analyze("utt", Lab(semiogram.labels()), person)
    timed = ("Multiple sclerosis, EDSS 6", person, semiogram.back(), labels, semiogram.SPEED_MPS)
    return [*((*each, each[-1].features["speed_mps"].value) for each in found), timed]
