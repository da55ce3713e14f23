"""The contacts and strides of one foot or both."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

from syncsuite.dsp.gaps import runs
from syncsuite.features.results import UnsupportedError
from syncsuite.features.signals.spans import inside, merged, overlaps, total_s
from syncsuite.features.systems import Worn
from syncsuite.features.walk.feet.swings import MIN_AHEAD, Swing, forward_axis, heading_of, swing_of
from syncsuite.features.walk.feet.trajectory import Move, trajectory_of
from syncsuite.features.walk.gait import CONTACT, LIFT, MAX_STEP_S, MIN_STEP_S, SAME_TIME_S, Gait
from syncsuite.model import Event, Recording, Side, Span, Stride

SOURCE = "foot sensor"
LENGTH_SOURCE = "foot trajectory"

MIN_STRIDE_S, MAX_STRIDE_S = 2 * MIN_STEP_S, 2 * MAX_STEP_S
#: Tapping or pivoting on the spot moves a sensor less than this; the shortest shuffle, further.
MIN_TRAVEL_M = 0.08
#: A foot that is never this fast was slid or has drifted.
MIN_SWING_MPS = 0.25
#: A foot that swings this fast also turns, at several times this rate.
BRISK_MPS = 1.5
MIN_BRISK_RAD_S = 0.4
#: No walking foot goes further than this in a stride.
MAX_TRAVEL_M = 2.6
#: A stair rises by more than this share of its tread, and a ramp or a treadmill by less.
MAX_SLOPE = 0.35
#: The foot rises by two stairs in a stride, so less than this is no staircase.
MIN_STAIRS_M = 0.2
#: A foot that slows to this share of its top speed and then regains half took two steps.
PAUSE_SHARE = 0.15
#: Sound sensors drift by a tenth of the swing's top speed. Beyond this the length means little.
MAX_DRIFT_SHARE = 0.4
#: In walking one foot is always down. If both are up for this share of a swing, something is amiss.
MAX_FLIGHT_SHARE = 0.2

NO_LENGTHS = (
    "No stride could be measured: samples were lost, the sensor's range was exceeded, or its path "
    "drifted. Check the gyroscope's unit, and set ranges of at least 8 g and 1000 deg/s."
)


@dataclass(frozen=True)
class _Step:
    """A foot's swing, and how far it went if that can be trusted."""

    side: Side
    swing: Swing
    length_m: float | None


@dataclass(frozen=True)
class _Foot:
    """One foot's steps in order, and the spans that may hide more of them."""

    steps: tuple[_Step, ...]
    blind: tuple[Span, ...]
    span_s: Span

    @property
    def strides(self) -> Iterator[tuple[_Step, _Step]]:
        """The steps that begin and end each stride."""
        for first, last in pairwise(self.steps):
            start_s, end_s = first.swing.contact_s, last.swing.contact_s
            hidden = overlaps((start_s, end_s), self.blind)
            if MIN_STRIDE_S <= end_s - start_s <= MAX_STRIDE_S and not hidden:
                yield first, last

    @property
    def stride_spans(self) -> list[Span]:
        return [(_contact_s(first), _contact_s(last)) for first, last in self.strides]

    def saw(self, span_s: Span) -> bool:
        """Whether the foot was followed throughout."""
        return inside(span_s, [self.span_s]) and not overlaps(span_s, self.blind)


#: Each foot is followed once, for its own gait and for that of the pair.
_FOLLOWED: WeakKeyDictionary[Worn, _Foot] = WeakKeyDictionary()


def feet_gait(sensors: Sequence[Worn]) -> Gait:
    """The gait that sensors on one foot or both show. Their recordings are on one clock."""
    found: dict[Side, _Foot] = {}
    for sensor in sensors:
        assert sensor.side
        if sensor not in _FOLLOWED:
            _FOLLOWED[sensor] = _foot(sensor.side, sensor.recording)
        found[sensor.side] = _FOLLOWED[sensor]
    _require_walking(found)
    if len(found) == 2:
        _require_one_clock(*sorted(found.values(), key=lambda foot: _contact_s(foot.steps[0])))
        _require_alternation(found["left"], found["right"])
    steps = sorted((s for foot in found.values() for s in foot.steps), key=_contact_s)
    pairs = sorted((p for f in found.values() for p in f.strides), key=lambda p: _contact_s(p[0]))
    measured = {_contact_s(a): b.swing for a, b in pairs if b.length_m is not None}
    lifts = (Event(LIFT, step.swing.lift_s, side=step.side) for step in steps)
    return Gait(
        SOURCE,
        tuple(Event(CONTACT, _contact_s(step), side=step.side) for step in steps),
        tuple(Stride(_contact_s(a), _contact_s(b), b.side, b.length_m) for a, b in pairs),
        _blind(list(found.values())),
        length_source=LENGTH_SOURCE,
        no_lengths="" if measured else NO_LENGTHS,
        lifts=tuple(sorted(lifts, key=lambda lift: lift.start_s)),
        details={
            "pitch_contact_deg": {at_s: s.contact_pitch_deg for at_s, s in measured.items()},
            "pitch_toe_off_deg": {at_s: s.lift_pitch_deg for at_s, s in measured.items()},
        },
    )


def _contact_s(step: _Step) -> float:
    return step.swing.contact_s


def _foot(side: Side, recording: Recording) -> _Foot:
    try:
        path = trajectory_of(recording)
    except UnsupportedError as problem:
        raise UnsupportedError(f"{side.capitalize()} foot: {problem}") from None
    travels = [move for move in path.moves if _travels(move)]
    _require_rotation(travels)
    unread = [move for move in travels if not _is_one_level_step(move)]
    moves = list(_in_bouts([move for move in travels if move not in unread]))
    steps: tuple[_Step, ...] = ()
    if not all(move.intact and _drifts(move) for move in moves):  # or its rests were not rests
        forward = forward_axis(moves)
        steps = tuple(_Step(side, swing_of(move, forward), _length_m(move)) for move in moves)
    # Every record of a long walk is cut in mid-step. That is its end, and not a hole in it.
    lost = [
        (start_s, end_s)
        for start_s, end_s in path.lost
        if end_s - start_s > MAX_STEP_S
        or (start_s > path.span_s[0] and end_s < path.span_s[1] - SAME_TIME_S)
    ]
    return _Foot(steps, merged([*lost, *(move.span_s for move in unread)]), path.span_s)


def _travels(move: Move) -> bool:
    return move.length_m >= MIN_TRAVEL_M and move.speed_mps.max() >= MIN_SWING_MPS


def _require_rotation(moves: Sequence[Move]) -> None:
    brisk = [move for move in moves if move.speed_mps.max() > BRISK_MPS]
    if brisk and all(abs(move.gyr).max() < MIN_BRISK_RAD_S for move in brisk):
        raise UnsupportedError(
            "No walking was found: the sensor moves without turning as a foot does. "
            "Check the gyroscope's unit."
        )


def _is_one_level_step(move: Move) -> bool:
    share = move.speed_mps / move.speed_mps.max()
    surges = sum(share[run].max() > 0.5 for run in runs(share > PAUSE_SHARE))
    climbs = abs(move.position_m[-1, 2]) > max(MIN_STAIRS_M, MAX_SLOPE * move.length_m)
    brief = move.span_s[1] - move.span_s[0] <= MAX_STRIDE_S
    return surges == 1 and brief and move.length_m <= MAX_TRAVEL_M and not climbs


def _in_bouts(moves: Sequence[Move]) -> Iterator[Move]:
    """The moves of each series in which the foot goes the same way twice running.

    A seated person's foot goes out and comes back.
    """
    pauses = [
        row
        for row, (first, last) in enumerate(pairwise(moves), start=1)
        if last.span_s[0] - first.span_s[1] > MAX_STRIDE_S
    ]
    for start, stop in pairwise([0, *pauses, len(moves)]):
        headings = map(heading_of, moves[start:stop])
        if any(first @ last > MIN_AHEAD for first, last in pairwise(headings)):
            yield from moves[start:stop]


def _length_m(move: Move) -> float | None:
    return move.length_m if move.intact and not _drifts(move) else None


def _drifts(move: Move) -> bool:
    return bool(move.drift_mps > MAX_DRIFT_SHARE * move.speed_mps.max())


def _require_walking(feet: Mapping[Side, _Foot]) -> None:
    idle = [side for side, foot in feet.items() if not any(foot.strides)]
    if idle and len(idle) < len(feet):
        raise UnsupportedError(
            f"No walking was found for the {idle[0]} foot, though the other walks. Check that "
            "sensor and its file, or analyse the other foot alone."
        )
    if any(total_s(feet[side].blind) > MAX_STRIDE_S for side in idle):
        raise UnsupportedError(
            "No walking was found: the sensor has gaps, or moves without resting as a foot does "
            "in each stride. Check that it was on the shoe, and the gyroscope's unit."
        )
    if len(idle) == len(feet):
        raise UnsupportedError("No walking was found.")


def _require_one_clock(early: _Foot, late: _Foot) -> None:
    """Refuse feet of which one walks before the other starts, and that one after the first stops.

    The records may really be staggered, so the idle foot must have been seen to stand meanwhile.
    """
    start_s, end_s = _contact_s(late.steps[0]), _contact_s(early.steps[-1])
    before = [span for span in early.stride_spans if span[1] < start_s]
    after = [span for span in late.stride_spans if span[0] > end_s]
    stands = any(map(late.saw, before)) or any(map(early.saw, after))
    if start_s > end_s or (before and after and stands):
        raise UnsupportedError(
            "The two feet do not walk at the same time. Check that the two files are of one "
            "walk and on one clock, or analyse each foot alone."
        )


def _require_alternation(left: _Foot, right: _Foot) -> None:
    """Refuse feet that are in the air together, since all that relates them would be wrong."""
    swings = [(s.swing.lift_s, s.swing.contact_s) for s in (*left.steps, *right.steps)]
    flight_s = total_s(swings) - total_s(merged(swings))
    if flight_s > MAX_FLIGHT_SHARE * total_s(swings) / 2:
        raise UnsupportedError(
            "Both feet are in the air at once, which is not walking. Check that the two files "
            "are of different feet and on one clock, or analyse each foot alone."
        )


def _blind(feet: Sequence[_Foot]) -> tuple[Span, ...]:
    """Where either foot may have stepped unseen, as when only the other was being recorded."""
    start_s, end_s = min(f.span_s[0] for f in feet), max(f.span_s[1] for f in feet)
    ends = [span for f in feet for span in ((start_s, f.span_s[0]), (f.span_s[1], end_s))]
    unrecorded = (span for span in ends if span[1] - span[0] > MIN_STEP_S)
    return merged([*unrecorded, *(span for foot in feet for span in foot.blind)])
