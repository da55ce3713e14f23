"""Accuracy of the features on real recordings: python -m tests.benchmarks.features"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from syncsuite.drivers import read, read_parts
from syncsuite.dsp.resample import grid, resample
from syncsuite.features import (
    Analysis,
    Turn,
    analyze_feet,
    analyze_reference,
    analyze_wearable,
    compare,
    match_events,
    match_strides,
    match_turns,
    score_contacts,
)
from syncsuite.features.gait import CONTACT, LIFT, MATCH_S, inside
from syncsuite.model import Clock, Event, Participant, Recording, Signal
from tests.conftest import SHARED

#: Sensor heights, from the participants' infoForAlgo.mat.
MOBILISED = {"HA": Participant(sensor_height_m=0.964), "MS": Participant(sensor_height_m=0.975)}
C3D_WITH_EVENTS = (
    "recordings/gaitalytics-treadmill/treadmill_events.c3d",
    "recordings/biomechzoo-static-and-walk/HC030A05.c3d",
    "recordings/biomechzoo-static-and-walk/HC032A03.c3d",
    "formats/c3d/nexus_walk_events.c3d",
    "formats/c3d/qualisys_walk.c3d",
)


def contacts(scores):
    """Recall, precision and the mean absolute error in seconds, over all the scores."""
    matched = sum(score.matched for score in scores)
    return (
        matched / (matched + sum(score.missed for score in scores)),
        matched / (matched + sum(score.extra for score in scores)),
        np.mean([abs(error_s) for score in scores for error_s in score.errors_s]),
    )


def difference(device, reference, name):
    return device.features[name].value - reference.features[name].value


def mobilised(shared, test):
    """Each trial of a test, with its participant."""
    for cohort, participant in MOBILISED.items():
        for trial in read_parts(shared / f"recordings/mobilised-lab-walks/{cohort}/001/data.mat"):
            if f"{test}/" in trial.part:
                yield trial, participant


def compared(reference, worn, participant):
    results = compare("walk", reference, {"back": ("lower_back", worn)}, participant)
    return results["back"], results["reference"]


def only_within(analysis, spans):
    events = (e for e in analysis.events if inside((e.start_s, e.start_s), spans, MATCH_S))
    return replace(analysis, events=tuple(events))


def voisard(shared, rate_hz, kinds=("acc", "gyr")):
    """Each walk's analysis with the sensor turned at random, and its labels."""
    rng = np.random.default_rng(0)
    for path in sorted((shared / "recordings/voisard-10m-uturn/clean").glob("*.json")):
        labels = json.loads(path.read_text(encoding="utf-8"))
        first, last = labels["TrialBoundaries"]
        swings = [
            swing
            for side in ("Left", "Right")
            for swing in labels[f"{side}FootEvents"]
            if first <= swing[1] <= last
        ]
        lifts_s, times_s = np.sort(np.transpose(swings)) / 100
        table = np.loadtxt(path.with_name(f"{path.stem}_lb.txt"), skiprows=2, encoding="utf-8")
        row_s, turn = np.arange(len(table)) / 100, Rotation.random(rng=rng)
        time_s = grid((0.0, row_s[-1]), rate_hz)
        signals = [
            Signal(kind, kind, time_s, turn.apply(resample(Signal("", kind, row_s, raw), time_s)))
            for kind, raw in zip(kinds, (table[:, 1:4], table[:, 4:7]), strict=False)
        ]
        found = analyze_wearable("utt", "lower_back", Recording("", "", signals), Participant())
        events = (*(Event(CONTACT, t) for t in times_s), *(Event(LIFT, t) for t in lifts_s))
        u_turn = Turn(*np.divide(labels["UTurnBoundaries"], 100))
        labelled = Analysis(True, events=events, turns=(u_turn,))
        yield only_within(found, [(times_s[0], times_s[-1])]), labelled


def voisard_back_and_feet(shared):
    """Each walk that has foot sensors and a body height, from the lower back and from the feet."""
    for path in sorted((shared / "recordings/voisard-10m-uturn/clean").glob("*_lf.txt")):
        stem = str(path).removesuffix("_lf.txt")
        height_cm = float(json.loads(Path(f"{stem}.json").read_text(encoding="utf-8"))["Height"])
        if np.isfinite(height_cm):
            person = Participant(height_m=height_cm / 100)
            back, left, right = (read(Path(f"{stem}_{site}.txt")) for site in ("lb", "lf", "rf"))
            feet = analyze_feet("utt", {"left": left, "right": right}, person)
            yield analyze_wearable("utt", "lower_back", back, person), feet


def kuopio(shared):
    """The pelvis sensor and the lab. The sensor's samples come one frame late."""
    folder = shared / "recordings/kuopio-overground"
    worn = read(folder / "l_comf_01-000_00B42DA3.txt")
    worn = worn.on(Clock(-worn.span_s[0] - 0.01, 0.0))
    return compared(read(folder / "l_comf_01.c3d"), worn, Participant())


def whole(trial, person):
    """The sensor and the reference, each analysed by itself."""
    worn = analyze_wearable("walk", "lower_back", trial, person)
    return worn, analyze_reference("walk", trial, person)


def lift_errors_s(pairs):
    matched = (match for pair in pairs for match in match_events(*pair, LIFT).pairs)
    return np.array([found.start_s - true.start_s for found, true in matched])


def from_signals(recording, *kinds):
    """The reference's walk from some kinds of signal alone."""
    signals = tuple(signal for signal in recording.signals if signal.kind in kinds)
    bare = replace(recording, signals=signals, events=(), strides=())
    return analyze_reference("walk", bare, Participant())


def summed(recording):
    """The reference's walk from the sum of its plates' forces alone."""
    forces = recording.all("force")
    total = replace(forces[0], values=sum(force.values for force in forces))
    return from_signals(replace(recording, signals=(total,)), "force")


def show_contacts(title, scores):
    recall, precision, error_s = contacts(scores)
    f1 = 2 * recall * precision / (recall + precision)
    count = sum(score.matched + score.missed for score in scores)
    print(
        f"  {title}: {count} contacts, recall {recall:.3f}, precision {precision:.3f}, "
        f"F1 {f1:.3f}, {1000 * error_s:.0f} ms"
    )


def show_lifts(pairs):
    errors_ms = 1000 * lift_errors_s(pairs)
    count = sum(event.kind == LIFT for _, reference in pairs for event in reference.events)
    print(
        f"  final contacts: {len(errors_ms)} of {count}, {np.abs(errors_ms).mean():.0f} ms, "
        f"bias {errors_ms.mean():+.0f}"
    )


def show_strides(pairs):
    matchings = [match_strides(*pair) for pair in pairs]
    matched = [(a, b) for matching in matchings for a, b in matching.pairs]
    errors_m = np.array([a.length_m - b.length_m for a, b in matched if a.length_m and b.length_m])
    print(
        f"  strides one by one: {len(matched)} of {sum(len(b.strides) for _, b in pairs)}, "
        f"length {np.abs(errors_m).mean():.3f} m, bias {errors_m.mean():+.3f}"
    )


def show_turns(pairs):
    matched = [match for pair in pairs for match in match_turns(*pair).pairs]
    single = sum(len(found.turns) == 1 for found, _ in pairs)
    errors_s = np.abs([(a.start_s - b.start_s, a.end_s - b.end_s) for a, b in matched]).mean(axis=0)
    angles_deg = [found.angle_deg for found, _ in matched]
    print(
        f"  turns: {len(matched)} of {len(pairs)} found, exactly one in {single} walks; start "
        f"{errors_s[0]:.2f} s, end {errors_s[1]:.2f} s; {min(angles_deg):.0f} to "
        f"{max(angles_deg):.0f} degrees"
    )


def show_features(pairs, names=("cadence_spm", "stride_length_m", "speed_mps")):
    valid = [pair for pair in pairs if pair[0].valid and pair[1].valid]
    for name in names:
        errors = np.array([difference(*pair, name) for pair in valid])
        print(
            f"  {name}: mean absolute error {np.abs(errors).mean():.3f}, "
            f"worst {np.abs(errors).max():.3f}, bias {errors.mean():+.3f}, "
            f"{len(valid)} of {len(pairs)} bouts"
        )


def main():
    print("Mobilise-D straight walks, lower back against optical, 2 people")
    straight = [compared(trial, trial, person) for trial, person in mobilised(SHARED, "Test5")]
    show_contacts("contacts", [score_contacts(*pair) for pair in straight])
    show_lifts(straight)
    show_strides(straight)
    show_features(straight)
    show_features(straight, ["double_support_pct", "stride_time_sd_s", "step_time_asymmetry_pct"])
    print("  mobgap 1.2 (five walks): all found, 59 ms; 1.8 steps/min; 0.049 m; 0.052 m/s")
    print("  scikit-digital-health 0.17: 88 % found, 24 ms")

    print("The same, each system by itself over its whole recording")
    show_features([whole(*trial) for trial in mobilised(SHARED, "Test5")])

    print("Mobilise-D with the daily activities")
    in_bouts, in_strides, bouts = [], [], []
    for trial, person in (*mobilised(SHARED, "Test5"), *mobilised(SHARED, "Test11")):
        spans = [(e.start_s, e.end_s) for e in trial.events if e.kind == "bout"]
        found = only_within(analyze_wearable("walk", "lower_back", trial, person), spans)
        in_bouts.append(score_contacts(found, analyze_reference("walk", trial, person)))
        in_strides.append(score_contacts(*compared(trial, trial, person)))
        for start_s, end_s in spans:
            bout = trial.between(start_s - MATCH_S, end_s + MATCH_S)
            bouts.append(compared(bout, trial, person))
    show_contacts("inside the reference's bouts", in_bouts)
    show_contacts("where the reference has every contact", in_strides)
    show_strides(bouts)
    show_features(bouts)
    errors = [
        np.subtract(*(np.mean([s.speed_mps for s in a.strides if s.length_m]) for a in pair))
        for pair in bouts
    ]
    print(f"  speed_mps over all strides, steady or not: {np.abs(errors).mean():.3f}")
    print("  mobgap 1.2 (18 bouts): recall 0.75, precision 0.89, 67 ms; 0.121 m/s")

    print("Voisard U-turn walks, lower back turned at random, 10 people")
    for rate_hz, kinds in ((100, ("acc", "gyr")), (50, ("acc", "gyr")), (50, ("acc",))):
        pairs = list(voisard(SHARED, rate_hz, kinds))
        show_contacts(f"{rate_hz} Hz, {' and '.join(kinds)}", [score_contacts(*p) for p in pairs])
        if "gyr" in kinds:
            show_lifts(pairs)
            show_turns(pairs)

    print("Voisard, lower back with the body height alone against the foot sensors")
    show_features(list(voisard_back_and_feet(SHARED)))

    print("Kuopio, pelvis against plates and markers, 1 person")
    show_contacts("contacts", [score_contacts(*kuopio(SHARED))])

    print("Reference contacts against the events stored in five C3D files")
    recordings = [read(SHARED / name) for name in C3D_WITH_EVENTS]
    for kind in ("force", "marker"):
        pairs = [
            (from_signals(r, kind), analyze_reference("walk", r, Participant())) for r in recordings
        ]
        valid = [pair for pair in pairs if pair[0].valid]
        show_contacts(f"{kind}, {len(valid)} files", [score_contacts(*pair) for pair in valid])
        show_lifts(valid)
    stored = analyze_reference("walk", recordings[0], Participant())
    show_contacts("summed force, 1 file", [score_contacts(summed(recordings[0]), stored)])


if __name__ == "__main__":
    main()
