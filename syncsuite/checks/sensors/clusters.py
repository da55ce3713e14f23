"""Whose markers each sensor follows."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from syncsuite.checks.sensors.sign import Sign, pooled
from syncsuite.checks.sensors.signals import RATE_HZ
from syncsuite.checks.sensors.walking import Walking
from syncsuite.dsp.gaps import present
from syncsuite.dsp.rigid import best_rotation
from syncsuite.model import Array

#: Another sensor that leaves this many times less of a cluster's movement unexplained carries it,
CARRIES_RATIO = 3.0
#: if it leaves less than this share.
MAX_MISFIT = 0.2
#: No sensor does better than one that leaves this share.
EXACT = 0.003
#: Markers that accelerate by less than this (RMS), or for less time, show mostly their noise.
MOVING_MPS2, MIN_SEEN_S = 0.25, 2.0
#: A sensor that was placed by another's markers is out by up to this.
MAX_LAG_S = 0.12

#: For each sensor and the owner of a cluster, the share of their movement that differs.
Misfits = Mapping[tuple[str, str], float]


def misfits(sensors: Mapping[str, Walking], clusters: Mapping[str, Array]) -> Misfits:
    """Each cluster against its own sensor and, unless they move as one, against the others."""
    sensed = {name: np.hstack([sensor.acc, sensor.gyr]) for name, sensor in sensors.items()}
    found = {(n, n): _misfit(sensed[n], felt) for n, felt in clusters.items() if n in sensed}
    for owner, felt in clusters.items():
        own = found.get((owner, owner), np.nan)
        for name in sensed.keys() - {owner}:
            found[name, owner] = _misfit(sensed[name], felt) if own > EXACT else np.nan
    return dict(sorted(found.items()))


def by_clusters(trials: Sequence[Misfits]) -> Iterator[Sign]:
    """The sensors that follow another's markers far better than their owner does."""
    pairs = dict.fromkeys(pair for trial in trials for pair in trial)
    misfit = {pair: pooled(trial.get(pair, np.nan) for trial in trials) for pair in pairs}
    carriers = {}
    for owner in dict.fromkeys(owner for _, owner in pairs):
        close = [(m, name) for (name, own), m in misfit.items() if own == owner and m < MAX_MISFIT]
        least, carrier = min(close, default=(np.nan, owner))
        has_own = misfit.get((carrier, carrier), np.nan) < CARRIES_RATIO * least
        if misfit.get((owner, owner), np.nan) > max(CARRIES_RATIO * least, EXACT) and not has_own:
            carriers[owner] = carrier
    for owner, carrier in carriers.items():
        theirs, own = (f"{1 - misfit[name, owner]:.0%}" for name in (carrier, owner))
        shares = f"({theirs} of the movement, against {own})"
        evidence = f"it follows the markers of '{owner}' better than that sensor does {shares}"
        yield Sign(carrier, evidence, owner, sure=carrier in carriers)
        if owner not in carriers.values():
            yield Sign(
                owner, f"'{carrier}' follows its markers better than it does {shares}", carrier
            )


def _misfit(sensed: Array, felt: Array) -> float:
    """0 for one rigid body and near 1 for strangers, in any mounting; NaN if it cannot be told."""
    width = 6 if 2 * present(sensed).sum() > present(sensed[:, :3]).sum() else 3
    sensed, felt = sensed[:, :width], felt[:, :width]
    reach = round(MAX_LAG_S * RATE_HZ)
    known = np.convolve(present(sensed), np.ones(2 * reach + 1), "same") > 2 * reach
    rows = np.flatnonzero(known & present(felt))
    if len(rows) < MIN_SEEN_S * RATE_HZ or felt[rows, :3].var(axis=0).sum() < MOVING_MPS2**2:
        return np.nan
    own, theirs = sensed - sensed[rows].mean(axis=0), felt[rows] - felt[rows].mean(axis=0)
    lagged = own[rows + np.arange(-reach, reach + 1)[:, None]]
    products = np.zeros((len(lagged), 3, 3))
    for kind in (slice(k, k + 3) for k in range(0, width, 3)):
        power = np.sum(lagged[..., kind] ** 2, axis=(1, 2)) + np.sum(theirs[:, kind] ** 2)
        products += 2 * (lagged[..., kind].mT @ theirs[:, kind]) / (power[:, None, None] + 1e-12)
    likeness = np.sum(best_rotation(products) * products, axis=(1, 2)) / (width / 3)
    return 1 - min(_peak(likeness), 1.0)


def _peak(values: Array) -> float:
    """The top of a parabola through the largest value and its neighbours."""
    top = int(values.argmax())
    if top in (0, len(values) - 1):
        return float(values[top])
    before, at, after = values[top - 1 : top + 2]
    return float(at + (after - before) ** 2 / (8 * (2 * at - before - after) + 1e-12))
