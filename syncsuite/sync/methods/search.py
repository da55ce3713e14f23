"""Seeking a reference in a device's recording by acceleration and by force, and comparing both."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from syncsuite.model import Clock, Span
from syncsuite.sync.match.evidence import Method
from syncsuite.sync.match.judge import Candidate, Match, Standard, judge
from syncsuite.sync.match.peaks import Curve, find_curves, rank_peaks
from syncsuite.sync.match.sensed import Sensed, View
from syncsuite.sync.match.trace import STANDING_CORNER_HZ, Trace

#: Less than one step cannot be matched with anything.
MIN_KNOWN_S = 0.6
#: A trunk device and the pelvis or the plates do not move quite alike. On real walks that puts
#: their lags up to this far from that of markers on the device itself.
METHODS_DIFFER_S = 0.025
#: Two methods further apart than this have chosen different peaks.
OTHER_PEAK_S = 0.1

#: The windows of lags to search in one of the device's traces.
Windows = Callable[[Trace, int], Sequence[Span]]


@dataclass(frozen=True, eq=False)
class Search:
    """One method's search for one reference, in the recordings of one device."""

    method: Method
    reference: Trace
    sources: Sequence[Sensed]
    standard: Standard = Standard()  # noqa: RUF009 (it is frozen)

    @cached_property
    def traces(self) -> list[tuple[int, Trace]]:
        """The device's traces that can be compared, each with the number of its source."""
        view: View = "swaying" if self.reference.swaying else "moving"
        if self.reference.corner_hz == STANDING_CORNER_HZ:
            view = "heartbeat"
        return [
            (number, trace)
            for number, source in enumerate(self.sources)
            for trace in source.traces(view)
            if trace.acc is not None and trace.known_s >= MIN_KNOWN_S
        ]

    @cached_property
    def _curves(self) -> list[Curve]:
        return find_curves([trace for _, trace in self.traces], self.reference)

    def run(self, windows: Windows | None = None) -> Match:
        """Judge the peaks at all lags, or those inside the windows."""
        if not self.traces:
            return Match(None, "The device has too little acceleration data to compare.")
        spans = None if windows is None else [windows(t, number) for number, t in self.traces]
        peaks = rank_peaks([t for _, t in self.traces], self.reference, self._curves, spans)
        return judge(peaks, self.standard)

    def place(self, match: Match | Candidate) -> tuple[int, int]:
        """The source and the stretch of the device in which a peak lies."""
        source, trace = self.traces[match.index]
        return source, trace.stretch


def searches_for(sources: Sequence[Sensed], traces: Mapping[Method, Trace | None]) -> list[Search]:
    """A search for each method whose trace is long enough, the most trusted first.

    Markers on a moving device are exact, but in standing mostly noise.
    """
    searches = [
        Search(method, trace, sources) for method in traces if (trace := usable(traces[method]))
    ]
    standing = any(search.reference.standing for search in searches)
    return sorted(searches, key=lambda search: (search.method == "force") != standing)


def seek(
    searches: Sequence[Search], windows: Windows | None = None
) -> tuple[list[Match], str | None]:
    """Each search's match, held against the other's; and by how much they disagree, if they do.

    A method that finds nothing by itself looks again beside the other's lag. If they have chosen
    different peaks, both are refused.
    """
    matches = [search.run(windows) for search in searches]
    if len(searches) < 2:
        return matches, None
    finder, checker = (0, 1) if matches[0].clock else (1, 0)
    found = matches[finder]
    if found.clock is None:
        return matches, None
    if matches[checker].clock is None:
        beside = searches[checker].run(_beside(searches[finder], found, found.clock.lag_s))
        matches[checker] = beside if beside.clock else matches[checker]
    if (check := matches[checker].clock) is None:
        return matches, None
    apart_s = _disagreement_s(found.clock, check)
    words = f"The acceleration and force methods disagree by {apart_s * 1e3:.0f} ms."
    if searches[0].place(matches[0]) != searches[1].place(matches[1]):
        words = "The acceleration and force methods find it in different parts of the recording."
    elif apart_s <= OTHER_PEAK_S:
        return matches, words if apart_s else None
    return [replace(m, clock=None, reason=words, contradicted=True) for m in matches], words


def usable(trace: Trace | None) -> Trace | None:
    """The trace less its unknown ends, if enough of it remains."""
    trace = trace and trace.trimmed()
    return trace if trace and trace.known_s >= MIN_KNOWN_S else None


def _beside(search: Search, match: Match, lag_s: float) -> Windows:
    """The lags around an accepted one, in whichever view of the same part of the recording."""
    place, start_s = search.place(match), search.traces[match.index][1].start_s

    def windows(trace: Trace, source: int) -> list[Span]:
        here = (source, trace.stretch) == place and abs(trace.start_s - start_s) < 1
        return [(lag_s - OTHER_PEAK_S, lag_s + OTHER_PEAK_S)] if here else []

    return windows


def _disagreement_s(first: Clock, second: Clock) -> float:
    """How far two lags lie apart, or 0 if their intervals allow for that."""
    apart_s = abs(second.lag_s + second.at_s - first.apply(second.at_s))
    allowed_s = METHODS_DIFFER_S + first.ci95_at(second.at_s) + second.ci95_s
    return apart_s if apart_s > allowed_s else 0.0
