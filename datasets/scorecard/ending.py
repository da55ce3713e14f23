"""When a guided test ends by itself, on recordings replayed as they would arrive."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from datasets import geotec, unlabelled_tug
from datasets.scorecard.figures import TUNED, Basis, Figure, share, spread
from datasets.signals import held
from syncsuite.lab.guide.ending import has_sat_down
from syncsuite.lab.guide.trial import COUNTDOWN_S, LOOK_S
from syncsuite.model import Activity, Recording, Site
from syncsuite.simulation import Manner, simulate_test

HARD = Manner(failed_rises=2, hesitation_s=6.0, still_s=6.0)
SITES: tuple[Site, ...] = ("lower_back", "chest", "front_pocket_left")
ACTIVITIES: dict[Activity, str] = {"tug": "Timed Up and Go", "five_times_sts": "Five times"}


class Replay(NamedTuple):
    activity: Activity
    site: Site
    recording: Recording
    go_s: float
    seated_s: float


def figures() -> Iterator[Figure]:
    tests = list(geotec.executions())
    people = len({test.person for test in tests})
    plain = [Replay("tug", geotec.SITE, phone, m[0] - 0.5, m[-1]) for phone, m in tests]
    basis = Basis("GeoTec: a pocket against video", "real", people, TUNED)
    yield from basis.row("As recorded", endings(plain))

    rested = [r._replace(recording=held(r.recording, r.seated_s + 0.5, 6)) for r in plain]
    paused = [
        r._replace(recording=held(r.recording, m[3], 5, go_on=True), seated_s=r.seated_s + 5)
        for r, (_, m) in zip(rested, tests, strict=True)
    ]
    back = unlabelled_tug.kielmat()
    kielmat = Replay("tug", "lower_back", held(back, back.span_s[1], 5), *unlabelled_tug.KIELMAT_S)
    basis = Basis("With made-up rest after the sitting down", "real, altered", people + 1, TUNED)
    yield from basis.row("GeoTec", endings(rested))
    yield from basis.row("GeoTec, with a pause of 5 s after the turn", endings(paused))
    yield from basis.row("KielMAT, the lower back, model-labelled", endings([kielmat]))

    basis = Basis("Three sites, with two failed rises and halts of 6 s", "simulated", 2, TUNED)
    for activity, title in ACTIVITIES.items():
        yield from basis.row(
            title, endings(simulated(activity, s, n) for s in SITES for n in (1, 2))
        )


def simulated(activity: Activity, site: Site, seed: int) -> Replay:
    test = simulate_test(activity, (site,), seed=seed, rate_hz=50.0, pace_mps=0.6, manner=HARD)
    go_s, seated_s = test.truth.all("go")[0].start_s, test.truth.all("stand_to_sit")[-1].end_s
    assert seated_s is not None
    return Replay(activity, site, test.sensors[site], go_s, seated_s)


def ending_s(
    activity: Activity, site: Site, recording: Recording, go_s: float, look_s: float = LOOK_S
) -> float | None:
    """When the guide, given the samples as they come, ends the test. None if it never does."""
    for now_s in np.arange(go_s + look_s, recording.span_s[1], look_s).tolist():
        if has_sat_down(activity, site, recording.between(go_s - COUNTDOWN_S, now_s), go_s, now_s):
            return now_s
    return None


def endings(replays: Iterable[Replay]) -> dict[str, str]:
    delays_s = np.array([(ending_s(*replay[:4]) or np.nan) - replay.seated_s for replay in replays])
    ended = np.isfinite(delays_s)
    after = spread(delays_s[ended], ".1f", "s") if ended.any() else ""
    return {"Ended by itself": share(ended), "After the sitting down": after}
