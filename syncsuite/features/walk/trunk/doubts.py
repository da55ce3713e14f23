"""What the trunk's values assume, checked on the strides that they are taken over."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev

from syncsuite.features.walk.gait import LENGTHS, PHASES, RHYTHM, VARIABILITY
from syncsuite.features.walk.trunk.axes import Bout
from syncsuite.features.walk.trunk.lengths import Vault
from syncsuite.features.walk.trunk.period import REPEATING
from syncsuite.model import Stride

#: Of the people that the lengths were fitted to, only two have greater `Terms` of limp and sway.
SEVERE_LIMP, SEVERE_SWAY = 0.014, 0.055
#: The others' strides are all longer than this share of the sensor's height.
SHORT_SHARE = 0.7
#: Beyond these, a foot lands so softly that the trunk feels it late.
SOFT_LIMP, SOFT_SWAY = 0.009, 0.04
#: The two estimates of a walk's speed lie within this factor of each other.
MAX_DISAGREEMENT = 2.0
#: Both feet take the same time over a stride, so their variabilities agree to within this share
#: of it. That takes this many strides of each.
MAX_SPREAD_GAP, MIN_SPREAD_STRIDES = 0.025, 10
#: Outside these stride times, only the sway from side to side tells a step from a stride.
USUAL_STRIDES_S = (0.75, 1.6)
#: In strides slower than this, a long step can pass for a pause.
SLOWEST_STRIDE_S = 3.3
#: The mean cadence and the median one agree to within this share, even in an uneven gait.
MAX_CADENCE_GAP = 0.15
EVERYTHING = (*RHYTHM, *LENGTHS, *VARIABILITY, *PHASES, "step_count", "stride_count")

IRREGULAR = (
    "The strides do not repeat, as in turning, starting and stopping, or a very uneven gait. The "
    "trunk may then miss or add steps, and times and measures them roughly."
)
TWO_PACES = (
    "Some strides are far quicker or slower than most, and pull the means away. They may be no "
    "strides, or another walk. Cut the recording to one pace."
)
NO_SWAY = (
    "The trunk does not sway from foot to foot, so at this unusual cadence a step may have been "
    "taken for a stride, or the reverse. Count the steps of a few seconds."
)
SLOW = (
    "At under 36 steps/min a long step is hard to tell from a pause, so the slowest strides may be "
    "missing. No real walk this slow has been scored."
)
SEVERE = (
    "The sensor lifts or swings so much once a stride that little of its motion is vaulting, as in "
    "a severe limp, or at the side of the waist. Wear it on the spine, give the distance, or wear "
    "sensors on the feet or shanks."
)
SHORT = (
    "The strides are as short as a shuffle's, for which the trunk's lengths have not been scored. "
    "Give the distance, or wear sensors on the feet or shanks."
)
NO_VAULT = (
    "The trunk does not gain speed while it falls as level walking makes it. That happens on "
    "stairs, on the spot, on a support, or with a loose sensor."
)
SOFT = (
    "In an uneven or swaying gait the feet land softly, and the trunk feels that up to 0.1 s late. "
    "Double support then reads short, and the two steps may seem more or less alike than they "
    "are. Wear sensors on the feet or shanks."
)
ONE_SIDED = (
    "One foot's stride times vary much more than the other's, so the trunk may time that foot's "
    "landings poorly."
)


@dataclass(frozen=True)
class Evidence:
    """What one stride rests on."""

    bout: Bout
    vault: Vault
    left: bool
    duration_s: float


def doubts_of(
    evidence: Mapping[float, Evidence], height_m: float, strides: Sequence[Stride]
) -> dict[str, str]:
    """The first reason against each feature. The ``evidence`` is by each stride's start."""
    doubts: dict[str, str] = {}
    chosen = [evidence[stride.start_s] for stride in strides]
    for reason, names in _reasons(chosen, height_m) if chosen else ():
        doubts = dict.fromkeys(names, reason) | doubts
    return doubts


def _reasons(strides: Sequence[Evidence], height_m: float) -> Iterator[tuple[str, Sequence[str]]]:
    limp = fmean(stride.vault.terms.limp for stride in strides)
    sway = fmean(stride.vault.terms.sway for stride in strides)
    stride_s = median(stride.duration_s for stride in strides)
    usual = USUAL_STRIDES_S[0] < stride_s < USUAL_STRIDES_S[1]
    if not (usual or any(stride.bout.sways for stride in strides)):
        yield NO_SWAY, EVERYTHING
    if stride_s > SLOWEST_STRIDE_S:
        yield SLOW, EVERYTHING
    if fmean(stride.bout.regularity for stride in strides) < REPEATING:
        yield IRREGULAR, EVERYTHING
    if abs(fmean(stride_s / stride.duration_s for stride in strides) - 1) > MAX_CADENCE_GAP:
        yield TWO_PACES, EVERYTHING
    if limp > SEVERE_LIMP or sway > SEVERE_SWAY:
        yield SEVERE, LENGTHS
    if fmean(stride.vault.length_m for stride in strides) < SHORT_SHARE * height_m:
        yield SHORT, LENGTHS
    if not _vaults(strides):
        yield NO_VAULT, LENGTHS
    if limp > SOFT_LIMP or sway > SOFT_SWAY:
        yield SOFT, (*PHASES, "step_time_asymmetry_pct")
    if _spread_gap_s(strides) > MAX_SPREAD_GAP * stride_s:
        yield ONE_SIDED, VARIABILITY


def _vaults(strides: Sequence[Evidence]) -> bool:
    """Whether the surge is timed as a pendulum's, and implies about the same speed."""
    ratio = median(s.vault.exchange_mps * s.duration_s / s.vault.length_m for s in strides)
    timed = median(stride.bout.faces_forward for stride in strides) == 1
    return timed and 1 / MAX_DISAGREEMENT < ratio < MAX_DISAGREEMENT


def _spread_gap_s(strides: Sequence[Evidence]) -> float:
    left, right = ([s.duration_s for s in strides if s.left == foot] for foot in (True, False))
    enough = min(len(left), len(right)) >= MIN_SPREAD_STRIDES
    return abs(stdev(left) - stdev(right)) if enough else 0.0
