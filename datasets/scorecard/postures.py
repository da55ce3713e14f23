"""Single rises and sittings of many people, and the daily life that must pass as no test."""

from collections.abc import Iterator, Sequence

import numpy as np

from datasets import daphnet, field, hapt, motionsense, rantalainen, sisfall
from datasets.scorecard.chair import FIVE, THIRTY
from datasets.scorecard.figures import TUNED, Basis, Figure, share
from datasets.scorecard.tug import marks_s
from datasets.signals import only
from syncsuite.features import Worn, analyze
from syncsuite.features.chair.stands import worn_stands
from syncsuite.features.signals.spans import overlaps
from syncsuite.features.transitions.transition import RISE, SIT, Transition
from syncsuite.model import Activity, Participant, Site

STRAPPED: dict[str, Site] = {"chest": "chest", "thigh": "thigh_right"}
#: HAPT's sessions are also tried in pieces of this length, begun this far apart.
PIECE_S, PIECES_APART_S = 120.0, 60.0


def found() -> Iterator[Figure]:
    basis = Basis("Rantalainen: series of five or six rises, slow to quick", "real", 1, TUNED)
    for sensor, site in STRAPPED.items():
        for title, kinds in ((sensor, ("acc", "gyr")), (f"{sensor}, no gyroscope", ("acc",))):
            series = [(Worn(only(r, *kinds), site), n) for r, n in rantalainen.series(sensor)]
            cells = {
                "Each rise and sitting, in order": share(
                    _kinds(transitions(worn)) == [RISE, SIT] * count for worn, count in series
                ),
                "Five pass as five, and six do not": share(
                    _passes(worn, [FIVE]) == (count == 5) for worn, count in series
                ),
            }
            yield from basis.row(title.capitalize(), cells)

    basis = Basis("SisFall: older adults sit down and rise, at the waist", "real", 5, TUNED)
    for title, offset in (("The better accelerometer", False), ("The offset one", True)):
        seen = [transitions(Worn(r, "waist_front")) for r in sisfall.sittings(offset=offset)]
        yield from basis.row(
            title, {"One of each, and no other": share(_kinds(s) == [SIT, RISE] for s in seen)}
        )

    hits: dict[str, list[bool]] = {RISE: [], SIT: []}
    for recording, labels in hapt.sessions():
        moves = transitions(Worn(recording, "waist_front"))
        for label in (label for label in labels if label.kind in hits):
            spans = [move.span_s for move in moves if move.kind == label.kind]
            hits[label.kind].append(overlaps((label.start_s, label.end_s or label.start_s), spans))
    yield from Basis("HAPT: uncut sessions at the waist, against labels", "real", 8, TUNED).row(
        "Found", {"Rises": share(hits[RISE]), "Sittings down": share(hits[SIT])}
    )

    slow = analyze("tug", field.slow_tug(), Participant())
    worst_s = np.abs(marks_s(slow.events) - field.SLOW_TUG_MARKS_S).max()
    yield from Basis(
        "A slow TUG at the chest, against model-labelled phases", "real", 1, TUNED
    ).row("Worst of its eight marks", {"Error": f"{worst_s:.1f} s"})


def no_tests() -> Iterator[Figure]:
    sessions = [recording for recording, _ in hapt.sessions()]
    pieces = (
        session.between(start_s, start_s + PIECE_S)
        for session in sessions
        for start_s in np.arange(0, session.span_s[1] - PIECES_APART_S, PIECES_APART_S)
    )
    daily = sisfall.trials(sisfall.WALKING, sisfall.JOGGING, sisfall.STAIRS, *sisfall.NO_GAIT)
    groups = {
        "HAPT's sessions": [Worn(session, "waist_front") for session in sessions],
        "Pieces of two minutes of them": [Worn(piece, "waist_front") for piece in pieces],
        "SisFall": [Worn(trial, "waist_front") for trial in daily + sisfall.sittings(offset=True)],
        "MotionSense, in a pocket": [
            Worn(motionsense.phone(activity, person), "front_pocket_left")
            for activity in motionsense.ACTIVITIES
            for person in motionsense.PEOPLE
        ],
        "Daphnet": [Worn(recording, "lower_back") for recording, _ in daphnet.stretches()],
    }
    basis = Basis("Daily life, with no clinical test in it", "real", 8 + 5 + 6 + 2, TUNED)
    for title, group in groups.items():
        cells = {
            "Taken for a TUG": share(_passes(worn, ["tug"]) for worn in group),
            "Taken for chair stands": share(_passes(worn, [FIVE, THIRTY]) for worn in group),
        }
        yield from basis.row(title, cells)


def transitions(worn: Worn) -> tuple[Transition, ...]:
    return worn_stands(worn.segment, worn.motion).transitions.found


def _kinds(moves: Sequence[Transition]) -> list[str]:
    return [move.kind for move in moves]


def _passes(worn: Worn, activities: Sequence[Activity]) -> bool:
    return any(analyze(activity, worn, Participant()).valid for activity in activities)
