"""The lower back in impaired walking, and what is or is not a walk."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from datasets import daphnet, hapt, semiogram, sisfall, stroke
from datasets.scorecard.figures import TUNED, Basis, Figure, share, spread
from datasets.scorecard.walking import Scored, contacts, errors
from datasets.signals import only, remounted
from syncsuite.features import Analysis, Lab, Staging, Worn, analyze
from syncsuite.features.signals.spans import total_s
from syncsuite.features.walk.gait import FREEZE, cover_of
from syncsuite.model import Participant, Recording, Span

BACK = "lower_back"
#: For the sets that give no height.
USUAL = Participant(height_m=1.7)


def figures() -> Iterator[Figure]:
    yield from after_stroke()
    yield from multiple_sclerosis()
    yield from freezing()
    yield from other_activities()


def walked(back: Recording, person: Participant = USUAL) -> Analysis:
    return analyze("walk", Worn(back, BACK), person)


def stroke_walks(*, phone: bool = False) -> list[Scored]:
    """A ``phone`` is turned at random, and has 50 Hz and no gyroscope."""
    scored = []
    for seed, trial in enumerate(stroke.trials()):
        back = trial.worn(BACK).recording
        back = remounted(only(back, "acc"), seed, 50) if phone else back
        scored.append(
            (walked(back, Participant(height_m=trial.height_m)), stroke.by_the_feet(trial))
        )
    return scored


def after_stroke() -> Iterator[Figure]:
    trials = stroke.trials()
    data = f"After a stroke, {len(trials)} treadmill walks: the lower back against the feet"
    basis = Basis(data, "real", len({trial.person for trial in trials}), TUNED)
    for phone, title in ((False, "As recorded"), (True, "50 Hz, no gyroscope")):
        walks = stroke_walks(phone=phone)
        cadence = errors(walks, "cadence_spm") / [trial.cadence_spm for trial in trials]
        values = {"Valid": share(own.valid for own, _ in walks), **contacts(walks)}
        values["Cadence, worst"] = f"{100 * np.abs(cadence).max():.1f} %"
        for name, label, limit in (
            ("stride_time_cv_pct", "Stride time CV", 1.5),
            ("double_support_pct", "Double support", 5),
        ):
            off, doubted = errors(walks, name), np.array([name in own.doubts for own, _ in walks])
            values[f"{label}, error"] = spread(off, "+.1f", "points")
            values[f"{label}, doubted"] = share(doubted)
            values[f"{label}, within {limit:g} points or doubted"] = share(
                doubted | (abs(off) <= limit)
            )
        yield from basis.column(values, title)


def ms_walk(distance_m: float | None = None) -> Scored:
    person = Participant(height_m=semiogram.HEIGHT_M)
    own = analyze("utt", Worn(semiogram.back(), BACK), person, Staging(distance_m))
    return own, analyze("utt", Lab(semiogram.labels()), person)


def multiple_sclerosis() -> Iterator[Figure]:
    basis = Basis(
        "Multiple sclerosis at EDSS 6, 20 m with a turn: the lower back", "real", 1, TUNED
    )
    forms = {
        "step_count": ("Steps", "{:.0f}"),
        "cadence_spm": ("Cadence", "{:.1f} steps/min"),
        "speed_mps": ("Speed", "{:.2f} m/s"),
        "distance_m": ("Distance", "{:.1f} m"),
        "double_support_pct": ("Double support", "{:.0f} %"),
        "turn_duration_s": ("Turn duration", "{:.1f} s"),
        "turn_angle_deg": ("Turn angle", "{:.0f} degrees"),
    }
    own, labels = ms_walk()
    columns = {
        "By its height": own,
        "By its distance": ms_walk(semiogram.DISTANCE_M)[0],
        "The authors' labels": labels,
    }
    for title, analysis in columns.items():
        values = {
            label: form.format(value.value) + (", doubted" if value.doubt else "")
            for name, (label, form) in forms.items()
            if (value := analysis.features.get(name))
        }
        yield from basis.column(values, title)
    yield from basis.column(
        {"Speed": f"{semiogram.SPEED_MPS} m/s", "Distance": f"{semiogram.DISTANCE_M:g} m"},
        "The authors' labels",
    )


def shared_s(some: Sequence[Span], others: Sequence[Span]) -> float:
    """The time that two series of separate spans have in common."""
    return sum(max(min(a[1], b[1]) - max(a[0], b[0]), 0.0) for a in some for b in others)


def freezes_of(analysis: Analysis) -> list[Span]:
    return [(e.start_s, e.end_s) for e in analysis.events if e.kind == FREEZE and e.end_s]


def freezing() -> Iterator[Figure]:
    walks = [(walked(back), freezes) for back, freezes in daphnet.stretches()]
    labelled_s = sum(total_s(freezes) for _, freezes in walks)
    in_strides_s = sum(shared_s(cover_of(own.strides), freezes) for own, freezes in walks)
    found_s = sum(shared_s(freezes_of(own), freezes) for own, freezes in walks)
    all_s = sum(total_s(freezes_of(own)) for own, _ in walks)
    yield from Basis(
        "Daphnet, Parkinson's disease: the trunk against labels; one person freezes",
        "real",
        2,
        TUNED,
    ).column(
        {
            "Labelled freezing": f"{labelled_s:.0f} s",
            "Of that, found as a freeze": f"{100 * found_s / labelled_s:.0f} %",
            "Of that, in strides": f"{100 * in_strides_s / labelled_s:.0f} %",
            "Freezing found outside the labels": f"{all_s - found_s:.0f} s",
        }
    )


def other_activities() -> Iterator[Figure]:
    basis = Basis("SisFall, older adults at the waist: files that pass as a walk", "real", 5, TUNED)
    kinds = {
        "Walking": (sisfall.WALKING,),
        "Jogging": (sisfall.JOGGING,),
        "Chairs, bending, lying down, rolling over, a car": sisfall.NO_GAIT,
    }
    yield from basis.column(
        {
            kind: share(walked(t).valid for t in sisfall.trials(*codes))
            for kind, codes in kinds.items()
        }
    )
    sessions = [(walked(phone), labels) for phone, labels in hapt.sessions()]
    basis = Basis(
        "HAPT, a phone at the waist, against labels",
        "real",
        len(sessions),
        TUNED,
    )
    groups = {
        "Level walking": ("walking",),
        "Stairs": ("upstairs", "downstairs"),
        "Standing, sitting and lying": ("standing", "sitting", "lying"),
    }
    for title, group in groups.items():
        spans = [
            [(e.start_s, e.end_s or 0.0) for e in labels if e.kind in group]
            for _, labels in sessions
        ]
        shares = (
            shared_s(cover_of(own.strides), own_spans) / total_s(own_spans)
            for (own, _), own_spans in zip(sessions, spans, strict=True)
        )
        yield from basis.column({f"{title}, time in strides": f"{100 * fmean(shares):.0f} %"})
    for title, group in (
        ("Level walks", groups["Level walking"]),
        ("Flights of stairs", groups["Stairs"]),
    ):
        parts = [
            walked(phone.between(e.start_s, e.end_s or 0.0))
            for phone, labels in hapt.sessions()
            for e in labels
            if e.kind in group
        ]
        yield from basis.column(
            {f"{title}, each alone, that pass": share(part.valid for part in parts)}
        )
        yield from basis.column(
            {
                f"{title} whose speed is doubted": share(
                    "speed_mps" in part.doubts for part in parts if part.valid
                )
            }
        )
    frozen_s = sum(total_s(freezes_of(own)) for own, _ in sessions)
    yield from basis.column({"Freezing found in these healthy people": f"{frozen_s:.0f} s"})
