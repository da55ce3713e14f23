"""Choosing the right peak, or saying why none can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from syncsuite.model import Clock
from syncsuite.sync.match.irregular import irregularity, stride_rows
from syncsuite.sync.match.overlay import Overlay
from syncsuite.sync.match.peaks import Curve, Peak
from syncsuite.sync.match.refine import refine

#: The lead, in standard errors, that the best peak needs over each rival. Axes of one body do
#: not vote independently, so a comparison by axis needs one more for each sensor.
MIN_LEAD = 3.0
#: A second look is a second chance to be wrong, so it has to give this much more of a lead.
SECOND_LOOK_LEAD = 0.5
#: It needs movement for two strides of a walk, and this share of the shorter trace: the few steps
#: at an end, in which somebody sets off or stops, are irregular in the same way every time.
SECOND_LOOK_S = 2.5
SECOND_LOOK_SHARE = 0.5
#: A shake has few votes. If it keeps time, it is enough that the rival leaves this many
#: times as much unexplained, over movement that lasts this long and so is no single jolt.
OUTCLASS_RATIO = 3.5
OUTCLASS_S = 2.0
#: A peak that trails any other by this much is not the right one, whatever was searched.
MAX_DEFICIT = 2.0
#: A rival that overlaps less than this share of the best peak has too few votes to be beaten.
COMPARABLE_OVERLAP = 0.6
#: The least r of a moving person's signals, and the least significance of a standing person's.
MIN_R = 0.7
MIN_SIGNIFICANCE = 4.0
#: The same walk seen by two systems wanders by 1 to 6 ms; two walks of one person by 5 to 40.
#: Beyond the steady value the lead has to grow in proportion, up to three times.
STEADY_WANDER_S = 0.0035
MAX_LOOSENESS = 3.0
#: Up to this many times the steady wander, two signals still count as keeping time.
TIGHT_LOOSENESS = 1.6
#: A fit that ends further than this from its peak has slid off it.
MAX_SLIDE_S = 0.1
#: In less time than this, a change of pace could pass for drift; and 250 ppm is under 2 ms.
MIN_DRIFT_SPAN_S = 15.0


@dataclass(frozen=True)
class Standard:
    """What a match has to meet."""

    min_r: float = MIN_R
    steady_wander_s: float = STEADY_WANDER_S
    min_lead: float = MIN_LEAD
    min_drift_span_s: float = MIN_DRIFT_SPAN_S


@dataclass(frozen=True)
class Rival:
    """The other lag that came closest, and the chosen one's ``lead`` in standard errors."""

    lag_s: float
    offset_s: float | None
    correlation: float
    lead: float


@dataclass(frozen=True)
class Candidate:
    """A lag that the signals leave open, in the device's trace number ``index``.

    Its ``clock`` is the correlation's peak, which is good to about 10 ms.
    """

    index: int
    clock: Clock
    correlation: float


@dataclass(frozen=True, eq=False)
class Match:
    """A lag with its evidence. A refused one has a ``reason`` and no ``clock``.

    ``index`` is the device's trace, and ``peak_lag_s`` the best peak, trusted or not.
    ``unrelated`` tells a refusal of signals that differ from one of signals that say too little.
    ``windowed`` says that only some lags were searched, and ``contradicted`` that the peak was
    refused only because another method chose another. An ambiguous one has ``candidates``, best
    first.
    """

    clock: Clock | None
    reason: str | None = None
    index: int = 0
    peak_lag_s: float | None = None
    rival: Rival | None = None
    overlay: Overlay | None = None
    curve: Curve | None = None
    unrelated: bool = False
    windowed: bool = False
    contradicted: bool = False
    candidates: tuple[Candidate, ...] = ()


def judge(peaks: Sequence[Peak], standard: Standard) -> Match:
    """Accept the best searched peak if it is strong, beats its rivals and keeps time."""
    best = next((peak for peak in peaks if peak.searched), None)
    if best is None:
        return Match(None, "The signals have no correlation peak at the lags that were searched.")
    standing = best.reference.standing
    clock, fitted = refine(best, min_drift_span_s=standard.min_drift_span_s)
    wander_s = 0.0 if standing else fitted.wander_s
    looseness = max(1.0, wander_s / standard.steady_wander_s)
    needed = (
        max(standard.min_lead, MIN_LEAD + len(best.reference.vectors) * best.by_axis) * looseness
    )
    others = [peak for peak in peaks if peak is not best]
    rival, ambiguity, unbeaten = _contest(best, others, needed, looseness)
    match = Match(
        None,
        None,
        best.index,
        best.lag_s,
        rival,
        best.overlay,
        best.curve,
        windowed=not all(p.searched for p in peaks),
    )
    if standing and best.overlay.significance < MIN_SIGNIFICANCE:
        reason = (
            f"There is too little movement: over {best.overlay.overlap_s:.1f} s, unrelated "
            f"signals could correlate as well as these (r = {best.r:.2f})."
        )
        return replace(match, reason=reason)
    if not standing and best.r < standard.min_r:
        reason = f"The signals do not show the same movement (r = {best.r:.2f} at best)."
        return replace(match, reason=reason, unrelated=True)
    if looseness > MAX_LOOSENESS:
        reason = (
            f"The signals look alike but do not keep time with each other: the lag wanders by "
            f"{wander_s * 1e3:.0f} ms. They seem to be of different trials or body parts."
        )
        return replace(match, reason=reason, unrelated=True)
    if rival and unbeaten:
        needed += SECOND_LOOK_LEAD * looseness
        beaten = _second_look(best, others, unbeaten, needed) if rival.lead > -MAX_DEFICIT else None
        if beaten is None:
            candidates = tuple(map(_candidate, [best, *unbeaten]))
            return replace(match, reason=ambiguity, candidates=candidates)
        match = replace(match, rival=beaten)
    elif ambiguity:
        return replace(match, reason=ambiguity)
    if clock is None or max(abs(clock.lag_s - best.lag_s), clock.ci95_s) > MAX_SLIDE_S:
        return replace(match, reason="The correlation peak is too flat to give a lag.")
    return replace(match, clock=clock, overlay=fitted)


def _contest(
    best: Peak, others: Sequence[Peak], needed: float, looseness: float
) -> tuple[Rival | None, str | None, list[Peak]]:
    """The closest rival, the reason to refuse if that is not clearly beaten, and all unbeaten.

    None is listed if a peak outside the searched lags is better, as nothing can overrule that.
    """
    unbeaten = []
    closest: tuple[float, Rival, Peak] | None = None
    for other in others:
        contends = _contends(other, best)
        lead = best.lead_over(other)
        if lead is None and not (contends and (other.r > best.r or looseness > TIGHT_LOOSENESS)):
            continue  # too far apart to compare, and the best peak can stand by itself
        margin = (lead or 0.0) - (needed if contends else -MAX_DEFICIT)
        if margin < 0 < (lead or 0.0) and _outclasses(best, other, looseness):
            margin = 0.0
        if margin < 0:
            unbeaten.append(other)
        if closest is None or margin < closest[0]:
            closest = margin, _rival(other, best, lead or 0.0), other
    if closest is None:
        return None, None, []
    margin, rival, other = closest
    if margin >= 0:
        return rival, None, []
    place = "elsewhere" if rival.offset_s is None else f"{rival.offset_s:+.2f} s away"
    figures = f"r = {rival.correlation:.3f} against {best.r:.3f}"
    if not other.searched:
        return rival, f"A lag outside those searched, {place}, fits better ({figures}).", []
    reason = f"The lag is ambiguous: another peak, {place}, fits about as well ({figures})."
    return rival, reason, unbeaten if all(peak.searched for peak in unbeaten) else []


def _second_look(
    best: Peak, others: Sequence[Peak], unbeaten: Sequence[Peak], needed: float
) -> Rival | None:
    """The closest rival, if the strides' irregularity puts the best peak ahead of every one."""
    shorter_s = min(best.device.known_s, best.reference.known_s)
    enough = best.overlay.overlap_s >= SECOND_LOOK_SHARE * shorter_s
    if not (_is_gait(best) and enough and best.overlay.moving_s >= SECOND_LOOK_S):
        return None
    stride, rivals = stride_rows(best), []
    if (own := irregularity(best, stride)) is None:
        return None
    for other in (peak for peak in others if peak in unbeaten or _contends(peak, best)):
        theirs = irregularity(other, stride)
        if theirs is None and other not in unbeaten:
            continue
        if theirs is None or (lead := own.lead_over(theirs)) < needed:
            return None
        rivals.append(_rival(other, best, lead))
    return min(rivals, key=lambda rival: rival.lead)


def _is_gait(peak: Peak) -> bool:
    """Whether the magnitudes of a moving person's acceleration are all that was compared."""
    with_gravity = peak.reference.acc is not None and peak.reference.raw is not None
    return with_gravity and not peak.by_axis and not peak.reference.standing


def _contends(other: Peak, best: Peak) -> bool:
    return other.searched and other.overlay.overlap_s >= COMPARABLE_OVERLAP * best.overlay.overlap_s


def _rival(other: Peak, best: Peak, lead: float) -> Rival:
    offset_s = other.lag_s - best.lag_s if other.index == best.index else None
    return Rival(other.lag_s, offset_s, other.r, lead)


def _candidate(peak: Peak) -> Candidate:
    middle_s = sum(peak.reference.span_s) / 2
    return Candidate(peak.index, Clock(peak.lag_s, middle_s - peak.lag_s), peak.r)


def _outclasses(best: Peak, rival: Peak, looseness: float) -> bool:
    if _is_gait(best) or best.by_axis or best.reference.standing or looseness > TIGHT_LOOSENESS:
        return False
    lasts = best.overlay.moving_s >= OUTCLASS_S
    return lasts and 1 - max(rival.r, 0) ** 2 >= OUTCLASS_RATIO * (1 - best.r**2)
