"""Sensors of one body that share a clock, aligned as if they did not."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np

from datasets import gaitmap, geotec, kuopio, rantalainen, stroke, voisard
from datasets.scorecard.figures import TUNED, Basis, Figure, share
from datasets.signals import only, remounted
from syncsuite.model import Clock, Recording, Site
from syncsuite.sync.methods.walking import contradiction, shared_walking

Body = Mapping[Site, Recording]
Pair = tuple[Recording, Recording]

STROKE_SITES: tuple[Site, ...] = (
    "lower_back",
    "shank_left",
    "shank_right",
    "foot_left",
    "foot_right",
)
#: Five after a stroke, ten of Voisard's, and one each of Kuopio's and gaitmap's.
PEOPLE = 17
CROPS_S = (5, 10, 20, 60)
#: A lag this far off is on another event of the stride.
WRONG_S = 0.2
SLOW_HZ = 25.0


def figures() -> Iterator[Figure]:
    rng = np.random.default_rng(17)
    belt = [{site: t.worn(site).recording for site in STROKE_SITES} for t in stroke.trials()]
    floor = [
        {"lower_back": walk.back(), **{foot.site: foot.recording for foot in walk.feet()}}
        for walk in voisard.walks_with_feet()
    ]
    floor += [
        {site: kuopio.sensor(site) for site in kuopio.SERIALS},
        {foot.site: foot.recording for foot in gaitmap.feet()},
    ]
    basis = Basis("Two sensors of one body, by their walking", "real, altered", PEOPLE, TUNED)
    for place, bodies in (("2 to 3 min after a stroke", belt), ("10 to 40 s overground", floor)):
        for kind in ("Lower back and leg", "One leg", "Opposite legs"):
            if pairs := pairs_of(bodies, kind):
                yield from basis.row(f"{kind}, {place}", scored(pairs, rng))
    backs = pairs_of([*belt, *floor], "Lower back and leg")
    for length_s in CROPS_S:
        crops = [(a, crop(b, length_s, rng)) for a, b in backs if b.duration_s > length_s]
        yield from basis.row(f"Lower back and {length_s} s of a leg", scored(crops, rng))
    for title, rate_hz in (("no gyroscopes", None), (f"no gyroscopes, {SLOW_HZ:.0f} Hz", SLOW_HZ)):
        plain = [(remounted(only(a, "acc"), 1, rate_hz), only(b, "acc")) for a, b in backs]
        yield from basis.row(f"Lower back and leg, {title}", scored(plain, rng))

    basis = Basis("Two walks that have no lag", "real", PEOPLE + 12, TUNED)  # and GeoTec's
    for title, pairs in mismatched(belt, floor, rng):
        refused = share(shared_walking(*pair).clock is None for pair in pairs)
        yield from basis.row(title, {"Refused": refused})

    basis = Basis("A clock that is said to be shared", "real, altered", PEOPLE + 1, TUNED)
    true = [pair for body in (*belt, *floor) for pair in combinations(body.values(), 2)]
    chest, thigh = ([r for r, _ in rantalainen.series(site)] for site in ("chest", "thigh"))
    claims = {
        "It is, in walks and chair rises": [*true, *zip(chest, thigh, strict=True)],
        "Lower back and leg, 0.2 s apart": [(a, b.on(Clock(0.2, 0.0))) for a, b in backs],
        "Lower back and leg, 10 s apart": [(a, b.on(Clock(10.0, 0.0))) for a, b in backs],
        "The walks of two people": [
            (a["lower_back"], b["foot_left"]) for a, b in pairwise([*belt[::2], *floor])
        ],
    }
    for title, pairs in claims.items():
        yield from basis.row(title, {"Contradicted": share(contradiction(*p) for p in pairs)})


def pairs_of(bodies: Sequence[Body], kind: str) -> list[Pair]:
    def kind_of(first: Site, second: Site) -> str:
        if "lower_back" in (first, second):
            return "Lower back and leg"
        return "One leg" if first.split("_")[1] == second.split("_")[1] else "Opposite legs"

    return [(b[x], b[y]) for b in bodies for x, y in combinations(b, 2) if kind_of(x, y) == kind]


def crop(recording: Recording, length_s: float, rng: np.random.Generator) -> Recording:
    from_s = rng.uniform(recording.span_s[0], recording.span_s[1] - length_s)
    return recording.between(from_s, from_s + length_s)


def scored(pairs: Sequence[Pair], rng: np.random.Generator) -> dict[str, str]:
    """With the second of each pair on a clock of its own."""
    found = []
    for device, other in pairs:
        true = Clock(rng.uniform(-100, 100), 0.0, rng.uniform(-100, 100))
        if clock := shared_walking(device, other.on(true)).clock:
            found.append((abs(clock.apply(clock.at_s) - true.apply(clock.at_s)), clock.ci95_s))
    errors_s, ci95_s = np.reshape(found, (-1, 2)).T
    wrong = int(np.sum(errors_s > WRONG_S))
    cells = {"Right": f"{len(found) - wrong} of {len(pairs)}", "Wrong": f"{wrong}"}
    if found:
        cells["Error, median"] = f"{1000 * np.median(errors_s):.0f} ms"
        cells["Error, worst"] = f"{1000 * errors_s.max():.0f} ms"
        cells["Interval, median"] = f"{1000 * np.median(ci95_s):.0f} ms"
        cells["Inside it"] = share(errors_s <= ci95_s)
    return cells


def mismatched(
    belt: Sequence[Body], floor: Sequence[Body], rng: np.random.Generator
) -> Iterator[tuple[str, list[Pair]]]:
    repeats = [
        (one, two)
        for first, second in zip(belt[::2], belt[1::2], strict=True)
        for one in first.values()
        for two in second.values()
    ]
    repeats += [(one, crop(two, 20, rng)) for one, two in repeats]
    yield "Two treadmill walks of one person, at any two sites, whole and 20 s", repeats
    yield "The same with no gyroscopes", [(only(a, "acc"), only(b, "acc")) for a, b in repeats]
    others = [(a, b) for x, y in pairwise(floor) for a in x.values() for b in y.values()]
    others += pairwise(walk.back() for walk in voisard.walks())
    yield "Two walks overground", others
    tugs = (execution.phone for execution in geotec.executions())
    yield "Two Timed Up and Go tests, mostly of one person", list(pairwise(tugs))
