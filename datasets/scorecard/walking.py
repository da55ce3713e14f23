"""Walking from the lower back, and the reference's own contacts. Errors are mean absolute ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from datasets import c3d, kuopio, mobilised, voisard
from datasets.scorecard.figures import TUNED, Basis, Figure, mae, share
from datasets.signals import only, remounted, summed_force
from syncsuite.features import (
    Analysis,
    Lab,
    Legs,
    Turn,
    Worn,
    analyze,
    compare,
    match_events,
    match_turns,
    score_contacts,
)
from syncsuite.features.signals.spans import inside
from syncsuite.features.walk.gait import CONTACT, LIFT, MATCH_S
from syncsuite.model import Array, Clock, Event, Participant, Recording, Span

#: The device's analysis of a walk, and the reference's.
Scored = tuple[Analysis, Analysis]
#: Kuopio's pelvis sensor gives its samples one frame late.
KUOPIO_LATE_S = 0.01
#: A speed is wrong if it is further off than both this share and this speed.
WRONG_SHARE, WRONG_MPS = 0.15, 0.1


def figures() -> Iterator[Figure]:
    yield from straight_walks()
    yield from daily_activities()
    yield from u_turn_walks()
    yield from height_alone()
    basis = Basis("Kuopio, 1 walk: the pelvis against plates and markers", "real", 1, TUNED)
    yield from basis.column(contacts([kuopio_walk()]))
    yield from stored_events()


def straight_walks() -> Iterator[Figure]:
    trials = list(mobilised.trials(mobilised.STRAIGHT))
    data = f"Mobilise-D, {len(trials)} straight walks: the lower back against cameras"
    basis = Basis(data, "real", len({person.name for _, person in trials}), TUNED)
    walks = [compared(trial, trial, person) for trial, person in trials]
    support = f"{errors(walks, 'double_support_pct').mean():+.1f} points"
    found = contacts(walks) | final_contacts(walks) | means(walks)
    yield from basis.column(found | {"Double support, bias": support})
    apart = [each_by_itself(*trial) for trial in trials]
    yield from basis.column(means(apart), "Each system over its whole recording")
    peer = {
        "Contacts found": "all",
        "Contact time": "59 ms",
        "Cadence": "1.8 steps/min",
        "Stride length": "0.049 m",
        "Speed": "0.052 m/s",
    }
    yield from basis.column(peer, "mobgap 1.2 on 5 walks, quoted")


def daily_activities() -> Iterator[Figure]:
    trials = list(mobilised.trials(mobilised.STRAIGHT, mobilised.DAILY))
    in_bouts, bouts = [], []
    for trial, person in trials:
        spans = [(e.start_s, e.end_s) for e in trial.events if e.kind == "bout" and e.end_s]
        found, reference = each_by_itself(trial, person)
        in_bouts.append((only_within(found, spans), reference))
        cuts = (trial.between(start_s - MATCH_S, end_s + MATCH_S) for start_s, end_s in spans)
        bouts += [compared(cut, trial, person) for cut in cuts]
    data = f"The same with the daily activities, {len(bouts)} bouts"
    basis = Basis(data, "real", len({person.name for _, person in trials}), TUNED)
    recall, precision, error_s = contact_rates(in_bouts)
    _, where_complete, _ = contact_rates([compared(t, t, person) for t, person in trials])
    speeds = [[[s.speed_mps or np.nan for s in each.strides] for each in bout] for bout in bouts]
    unsteady = [np.nanmean(own) - np.nanmean(true) for own, true in speeds]
    yield from basis.column(
        {
            "Recall": f"{recall:.2f}",
            "Precision": f"{precision:.2f}",
            "Precision where the reference has every contact": f"{where_complete:.2f}",
            "Contact time": f"{1000 * error_s:.0f} ms",
            **means(bouts),
            "Speed, with the unsteady strides": f"{mae(unsteady):.3f} m/s",
            **doubted_speeds(bouts),
        }
    )
    peer = {"Recall": "0.75", "Precision": "0.89", "Contact time": "67 ms", "Speed": "0.121 m/s"}
    yield from basis.column(peer, "mobgap 1.2 on 18 bouts, quoted")


def u_turn_walks() -> Iterator[Figure]:
    labelled = voisard.walks()
    data = (
        f"Voisard, {len(labelled)} U-turn walks: the lower back, turned at random, against labels"
    )
    basis = Basis(data, "real", len({walk.person for walk in labelled}), TUNED)
    for rate_hz in (100, 50):
        walks = voisard_walks(rate_hz)
        found = contacts(walks) | final_contacts(walks) | turns(walks)
        yield from basis.column(found, f"{rate_hz} Hz")
    yield from basis.column(contacts(voisard_walks(50, gyroscope=False)), "50 Hz, no gyroscope")


def height_alone() -> Iterator[Figure]:
    walks = []
    for walk in voisard.walks_with_feet():
        if walk.height_m:
            person = Participant(height_m=walk.height_m)
            back = analyze("utt", Worn(walk.back(), "lower_back"), person)
            walks.append((back, analyze("utt", Legs(walk.feet()), person)))
    data = "Voisard, 1 walk each: the lower back with `height_m` alone against the foot sensors"
    yield from Basis(data, "real", len(walks), TUNED).column(means(walks))


def stored_events() -> Iterator[Figure]:
    labs = c3d.walks_with_events()
    data = "C3D files, 1 walk each: the reference's own contacts against those stored in the file"
    basis = Basis(data, "real", len(labs), TUNED)
    evidence = {
        "Plates": [only(lab, "force") for lab in labs],
        "Markers": [only(lab, "marker") for lab in labs],
        "A treadmill's total force": [summed_force(labs[0])],
    }
    for title, parts in evidence.items():
        both = zip(map(lab_walk, parts), map(lab_walk, labs), strict=False)
        walks = [walk for walk in both if walk[0].valid]
        found = contacts(walks) | final_contacts(walks)
        yield from basis.column(
            {"Files with a walk": f"{len(walks)} of {len(parts)}"} | found, title
        )


def lab_walk(lab: Recording) -> Analysis:
    return analyze("walk", Lab(lab), Participant())


def compared(reference: Recording, back: Recording, person: Participant) -> Scored:
    results = compare("walk", Lab(reference), {"back": Worn(back, "lower_back")}, person)
    return results["back"], results["reference"]


def each_by_itself(trial: Recording, person: Participant) -> Scored:
    worn = analyze("walk", Worn(trial, "lower_back"), person)
    return worn, analyze("walk", Lab(trial), person)


def kuopio_walk() -> Scored:
    back = kuopio.sensor("lower_back")
    back = back.on(Clock(-back.span_s[0] - KUOPIO_LATE_S, 0.0))
    return compared(kuopio.lab(), back, Participant())


def voisard_walks(rate_hz: float, *, gyroscope: bool = True) -> list[Scored]:
    """Each walk's analysis with the sensor turned at random, and its labels."""
    scored = []
    for seed, walk in enumerate(voisard.walks()):
        back = remounted(walk.back() if gyroscope else only(walk.back(), "acc"), seed, rate_hz)
        found = analyze("utt", Worn(back, "lower_back"), Participant())
        lifts_s, contacts_s = np.sort(np.vstack(list(walk.swings_s.values())).T)
        events = (*(Event(CONTACT, t) for t in contacts_s), *(Event(LIFT, t) for t in lifts_s))
        labelled = Analysis(True, events=events, turns=(Turn(*walk.turn_s),))
        scored.append((only_within(found, [(contacts_s[0], contacts_s[-1])]), labelled))
    return scored


def only_within(analysis: Analysis, spans: Sequence[Span]) -> Analysis:
    events = (e for e in analysis.events if inside((e.start_s, e.start_s), spans, MATCH_S))
    return replace(analysis, events=tuple(events))


def contact_rates(walks: Sequence[Scored]) -> tuple[float, float, float]:
    """Recall, precision and the mean absolute error in seconds, over all the walks."""
    scores = [score_contacts(*walk) for walk in walks]
    matched = sum(score.matched for score in scores)
    return (
        matched / (matched + sum(score.missed for score in scores)),
        matched / (matched + sum(score.extra for score in scores)),
        mae([error_s for score in scores for error_s in score.errors_s]),
    )


def final_contact_errors_s(walks: Sequence[Scored]) -> Array:
    matched = (match for walk in walks for match in match_events(*walk, LIFT).pairs)
    return np.array([found.start_s - true.start_s for found, true in matched])


def errors(walks: Sequence[Scored], feature: str) -> Array:
    """Device less reference, in the walks that both could measure."""
    valid = (walk for walk in walks if all(each.valid for each in walk))
    return np.array(
        [own.features[feature].value - true.features[feature].value for own, true in valid]
    )


def contacts(walks: Sequence[Scored]) -> dict[str, str]:
    scores = [score_contacts(*walk) for walk in walks]
    matched, missed, extra = np.sum([(s.matched, s.missed, s.extra) for s in scores], axis=0)
    return {
        "Contacts found": f"{matched} of {matched + missed}",
        "Contacts added": f"{extra}",
        "Contact time": f"{1000 * contact_rates(walks)[2]:.0f} ms",
    }


def final_contacts(walks: Sequence[Scored]) -> dict[str, str]:
    errors_ms = 1000 * final_contact_errors_s(walks)
    if not len(errors_ms):
        return {}
    count = sum(event.kind == LIFT for _, reference in walks for event in reference.events)
    return {
        "Final contacts found": f"{len(errors_ms)} of {count}",
        "Final contact time": f"{mae(errors_ms):.0f} ms",
        "Final contact time, bias": f"{errors_ms.mean():+.0f} ms",
    }


def means(walks: Sequence[Scored]) -> dict[str, str]:
    speeds_mps = errors(walks, "speed_mps")
    return {
        "Walks measured": f"{len(speeds_mps)} of {len(walks)}",
        "Cadence": f"{mae(errors(walks, 'cadence_spm')):.1f} steps/min",
        "Cadence, worst": f"{np.abs(errors(walks, 'cadence_spm')).max():.1f} steps/min",
        "Stride length": f"{mae(errors(walks, 'stride_length_m')):.3f} m",
        "Speed": f"{mae(speeds_mps):.3f} m/s",
        "Speed, worst": f"{np.abs(speeds_mps).max():.3f} m/s",
        "Speed, bias": f"{speeds_mps.mean():+.3f} m/s",
    }


def turns(walks: Sequence[Scored]) -> dict[str, str]:
    matchings = [match_turns(*walk) for walk in walks]
    matched = [pair for matching in matchings for pair in matching.pairs]
    return {
        "Walks with the one turn, and no other": share(m.pairs and not m.extra for m in matchings),
        "Turn's start": f"{mae([own.start_s - true.start_s for own, true in matched]):.2f} s",
        "Turn's end": f"{mae([own.end_s - true.end_s for own, true in matched]):.2f} s",
    }


def is_wrong(error_mps: float, true_mps: float) -> bool:
    return abs(error_mps) > max(WRONG_SHARE * true_mps, WRONG_MPS)


def doubt_shares(speeds: Sequence[tuple[float, float, bool]]) -> dict[str, str]:
    """Each speed is its error, its true value, and whether it has a doubt."""
    wrong, right = (
        [doubted for *speed, doubted in speeds if is_wrong(*speed) == verdict]
        for verdict in (True, False)
    )
    return {
        "Speeds over 15 % and 0.1 m/s off that have a doubt": share(wrong),
        "Other speeds that have one": share(right),
    }


def doubted_speeds(walks: Sequence[Scored]) -> dict[str, str]:
    pairs = ([each.features["speed_mps"] for each in walk] for walk in walks)
    return doubt_shares(
        [(own.value - true.value, true.value, bool(own.doubt)) for own, true in pairs]
    )
