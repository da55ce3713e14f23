"""What a body does, for every site and every test: it sits, rises, is on foot and sits down.

Those come in that order and no other. A site only says how well each stretch of time suits each of
them, in log odds, and the reading is the whole sequence that suits best. So a faint rise counts if
a walk follows it, and a drift does not if the person is already up.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from syncsuite.features.signals.motion import RATE_HZ
from syncsuite.model import Array, Mask, Rows

#: The evidence is taken at one row in this many.
FRAME = 10
FRAME_S = FRAME / RATE_HZ
#: Even a frail person who halts halfway is up within this time.
LONGEST_S = 8.0
#: Each second of a movement costs this much, so that it takes in no rest and no drift.
DELAY_COST = 0.15
#: A movement is sure if the best sequence without it is worse by this: odds of about 3 to 1.
SURE_MARGIN = 1.0


@dataclass(frozen=True, eq=False)
class Evidence:
    """One site's log odds for each frame of an unbroken run.

    ``standing`` speaks for being on foot rather than seated, for each second. ``passage`` speaks
    for a rise or a sitting down between the frames of its seated and of its standing end. At an
    ``upset`` the person lies down or gets up, or the sensor is handled, so anything may follow.
    Elsewhere a change that the site has not seen costs ``unseen``.
    """

    standing: Array
    passage: Callable[[Rows, Rows], Array]
    upsets: Mask
    unseen: float = math.inf


@dataclass(frozen=True)
class Move:
    """A rise or a sitting down, as rows. The best sequence without it is worse by ``margin``."""

    upward: bool
    start: int
    end: int
    margin: float


def moves_of(evidence: Evidence) -> list[Move]:
    """The rises and sittings of the best sequence, in order of time."""
    stays = np.outer(evidence.standing * FRAME_S / 2, [-1, 1])
    costs = np.where(evidence.upsets, 0.0, evidence.unseen)
    passages = _passages(evidence)
    before, lengths = _totals(stays, passages, costs)
    after = _totals(stays[::-1], _played_back(passages), costs[::-1])[0][::-1]
    moves = []
    for upward, start, end in _traced(before, lengths, costs):
        staying = before[start] + _between(stays[start : end + 1]).sum(axis=0) + after[end]
        margin = float(before[-1].max() - staying.max())
        moves.append(Move(upward, start * FRAME, end * FRAME, margin))
    return moves[::-1]


def _passages(evidence: Evidence) -> Array:
    """The odds of reaching each frame, seated and on foot, by a movement of each length."""
    frames = np.arange(len(evidence.standing))
    upsets = np.cumsum(evidence.upsets)
    odds = np.full((len(frames), 2, round(LONGEST_S / FRAME_S)), -np.inf)
    for length in range(1, min(odds.shape[2] + 1, len(frames))):
        first, last = frames[:-length], frames[length:]
        both = np.c_[evidence.passage(last, first), evidence.passage(first, last)]
        upset = upsets[length:] > np.r_[0, upsets][: len(first)]
        both[upset] = -np.inf
        odds[length:, :, length - 1] = both - DELAY_COST * length * FRAME_S
    return odds


def _played_back(passages: Array) -> Array:
    """The same movements in reversed time, where a rise is a sitting down."""
    odds = np.full_like(passages, -np.inf)
    for length in range(1, odds.shape[2] + 1):
        odds[length:, :, length - 1] = passages[length:, :, length - 1][::-1, ::-1]
    return odds


def _between(stays: Array) -> Array:
    return (stays[1:] + stays[:-1]) / 2


def _totals(stays: Array, passages: Array, costs: Array) -> tuple[Array, Rows]:
    """The best total up to each frame in each state, and the length of the move that ends there."""
    longest = passages.shape[2]
    totals = np.zeros((longest + len(stays), 2))
    lengths = np.zeros(stays.shape, dtype=np.intp)
    for frame, stay in enumerate(_between(stays), start=1):
        earlier = totals[frame : frame + longest][::-1]
        moved = earlier.T[::-1] + passages[frame]
        stayed = np.maximum(earlier[0], earlier[0, ::-1] - costs[frame]) + stay
        best = moved.max(axis=1)
        lengths[frame] = (best > stayed) * (moved.argmax(axis=1) + 1)
        totals[frame + longest] = np.maximum(best, stayed)
    return totals[longest:], lengths


def _traced(totals: Array, lengths: Rows, costs: Array) -> Iterator[tuple[bool, int, int]]:
    """Whether each move leads to the feet, and its first and last frame, the last move first."""
    frame, state = len(totals) - 1, int(totals[-1].argmax())
    while frame > 0:
        if length := int(lengths[frame, state]):
            yield bool(state), frame - length, frame
            frame, state = frame - length, 1 - state
        else:
            state ^= bool(totals[frame - 1, 1 - state] - costs[frame] > totals[frame - 1, state])
            frame -= 1
