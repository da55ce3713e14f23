"""Plates that disagree on the person's weight."""

from collections.abc import Iterator, Sequence
from statistics import median

from syncsuite.checks.plates.loads import Loads, plate_of
from syncsuite.checks.plates.weighing import Way, Weighing
from syncsuite.model import GRAVITY_MPS2, REFERENCE, Finding, Suspect

#: Sound plates agree within this ratio. The pelvis is not quite the centre of mass, and in a limp
#: it is not so in the same way on both legs.
MAX_RATIO = 1.08
#: A few steps say less, and this many are enough.
MAX_RATIO_OF_FEW, ENOUGH_STEPS = 1.12, 3
#: Without markers, a limp alone can make the plates seem to differ by up to this ratio.
MAX_ROUGH_RATIO = 1.2
#: In walking, a rail or a stick may take this share of the weight.
SUPPORT_SHARE = 0.1
#: A plate that never bears the person alone, such as a seat's, is judged if it bears this share.
MIN_SHARE = 0.3


def disagreeing_n(weighings: Sequence[Weighing]) -> dict[str, float]:
    """The person's weight according to each plate, if they disagree; otherwise nothing."""
    fits = _alone_n(weighings, "fit")
    exact = _alone_n(weighings, "rest", "walk", "step")
    rests = [w for w in weighings if w.way == "rest" and len(w.shares_n) > 1]
    weights_n = {plate: median(found_n) for plate, found_n in (exact | fits).items()}
    weights_n |= _by_remainder_n(rests, weights_n)
    stepped_on = _alone_n(weighings, "step").keys() - fits.keys()
    few = any(len(exact[plate]) < ENOUGH_STEPS for plate in stepped_on)
    limit = MAX_RATIO_OF_FEW if few else MAX_RATIO
    if fits and max(weights_n, key=weights_n.__getitem__) not in fits:
        limit /= 1 - SUPPORT_SHARE  # a treadmill has a rail, and the other plate has none
    if len(weights_n) < 2:
        weights_n = {plate: median(n) for plate, n in _alone_n(weighings, "rough fit").items()}
        limit = MAX_ROUGH_RATIO
    if len(weights_n) < 2 or max(weights_n.values()) < limit * min(weights_n.values()):
        return {}
    return {} if _leant_on_a_stick(weighings, weights_n) else weights_n


def gain_findings(
    trials: Sequence[Loads], weights_n: dict[str, float], mass_kg: float | None
) -> Iterator[Finding]:
    """The plate to trust is the middle one, or of two the nearer to the person's mass."""
    if not weights_n:
        return
    told = len(weights_n) > 2 or mass_kg is not None
    usual_n = median(weights_n.values())
    if len(weights_n) == 2 and mass_kg:
        usual_n = mass_kg * GRAVITY_MPS2
    sound, *_, odd = sorted(weights_n, key=lambda plate: abs(weights_n[plate] - usual_n))
    factor = weights_n[sound] / weights_n[odd]
    names = {
        signal.name: None
        for loads in trials
        for signal in (*loads.recording.all("force"), *loads.recording.all("moment"))
        if plate_of(signal) == odd
    }
    yield Finding(
        "plate_gain",
        REFERENCE,
        f"The person weighs {weights_n[odd] / GRAVITY_MPS2:.1f} kg on {odd} and "
        f"{weights_n[sound] / GRAVITY_MPS2:.1f} kg on {sound}, so {odd if told else 'one of them'} "
        "has the wrong gain, unless a stick or the floor took weight at each step on the lighter. "
        "Put a known weight on each, and correct the amplifier's range or the calibration in the "
        "capture software.",
        in_question=tuple(Suspect(name, factor=factor) for name in names),
    )


def _alone_n(weighings: Sequence[Weighing], *ways: Way) -> dict[str, list[float]]:
    """What each plate read whenever it bore the whole person."""
    found: dict[str, list[float]] = {}
    for weighing in weighings:
        if weighing.way in ways and len(weighing.shares_n) == 1:
            (plate,) = weighing.shares_n
            found.setdefault(plate, []).append(weighing.total_n)
    return found


def _by_remainder_n(rests: Sequence[Weighing], known_n: dict[str, float]) -> dict[str, float]:
    """At rest, a further plate bears the share of the person that the known ones do not."""
    found: dict[str, list[float]] = {}
    for rest in rests:
        unknown = [plate for plate in rest.shares_n if plate not in known_n]
        share = 1 - sum(n / known_n[p] for p, n in rest.shares_n.items() if p in known_n)
        if len(unknown) == 1 and share > MIN_SHARE:
            found.setdefault(unknown[0], []).append(rest.shares_n[unknown[0]] / share)
    return {plate: median(weights_n) for plate, weights_n in found.items()}


def _leant_on_a_stick(weighings: Sequence[Weighing], weights_n: dict[str, float]) -> bool:
    """A stick or a rail spares one leg in walking. At rest, that leg's plate then reads in full."""
    light = min(weights_n, key=weights_n.__getitem__)
    heavy_n = max(weights_n.values())
    shortfalls = [
        (heavy_n - w.total_n) / (w.shares_n[light] * (heavy_n / weights_n[light] - 1))
        for w in weighings
        if w.way == "rest" and w.shares_n.get(light, 0.0) > MIN_SHARE * weights_n[light]
    ]
    return bool(shortfalls) and median(shortfalls) < 0.5  # of what the gain would take
