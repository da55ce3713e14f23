"""One trial with every system on the reference's clock, for any window of time."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from syncsuite.features.signals.markers import with_landmarks
from syncsuite.model import InputError, Kind, Recording, Span, segment_of
from syncsuite.results import TrialResult, VisitResult
from syncsuite.session.parts import read_reference
from syncsuite.study.output import Output
from syncsuite.study.review.envelope import Envelope, envelope, rows_in
from syncsuite.study.review.figure import Figure, figure_of
from syncsuite.study.review.lanes import Curve, Lane, expected_acceleration, reference_lanes
from syncsuite.study.review.places import Piece, Place, pieces_of, places_of
from syncsuite.study.review.sensors import magnitudes
from syncsuite.study.studyfile import Study


class Scene:
    """Nothing is read from the `session` before it is asked for."""

    def __init__(
        self, study: Study, output: Output, visit: VisitResult, found: TrialResult
    ) -> None:
        self.study, self.output, self.visit, self.found = study, output, visit, found
        self._expected: dict[tuple[str, ...], Curve | None] = {}

    @property
    def session(self) -> Path:
        """A run moves it as it ends."""
        return self.output.session(f"{self.visit.participant}_{self.visit.visit}")

    @cached_property
    def reference(self) -> Recording:
        """Without signals if it is a table, or if the trial has no file."""
        name = self.found.trial.reference or ""
        reference = read_reference(self.session, name) or Recording(name, "")
        with suppress(InputError):  # the trial's flags name a marker that is missing
            return with_landmarks(reference, self.study.settings.reference.landmarks)
        return reference

    @cached_property
    def lanes(self) -> list[Lane]:
        standing = self.study.protocol.activity_of(self.found.trial.test or "") == "sway"
        return reference_lanes(self.reference, self._waist_cluster, standing=standing)

    @cached_property
    def figure(self) -> Figure | None:
        return figure_of(self.reference)

    @cached_property
    def places(self) -> list[Place]:
        return places_of(self.visit, self.found, magnitudes(self.session, "acc"))

    @property
    def devices(self) -> list[str]:
        return list(magnitudes(self.session, "acc"))

    def pieces(self, place: Place, device: str, kind: Kind = "acc") -> list[Piece]:
        files = magnitudes(self.session, kind).get(device, [])
        return pieces_of(self.visit, self.found, place, device, files)

    def of_reference(self, window_s: Span, column_s: float) -> list[list[Envelope]]:
        """For each of the `lanes`, its curves."""
        return [[_shown(c, window_s, column_s) for c in lane.curves] for lane in self.lanes]

    def of_device(
        self, place: Place, device: str, kind: Kind, window_s: Span, column_s: float
    ) -> Iterator[Envelope]:
        for piece in self.pieces(place, device, kind):
            start_s, end_s = max(window_s[0], piece.span_s[0]), min(window_s[1], piece.span_s[1])
            if start_s < end_s:
                onto_device = piece.clock.inverse()
                own_s = onto_device.apply(start_s), onto_device.apply(end_s)
                own = piece.magnitude.envelope(piece.stretch, own_s, column_s)
                yield Envelope(piece.clock.apply(own.time_s), own.low, own.high)

    def expected_of(self, device: str, window_s: Span, column_s: float) -> Envelope | None:
        """The acceleration that the reference saw, to lay over a worn device's."""
        declared = self.study.settings.devices.get(device)
        if declared is None or not declared.site:
            return None
        cluster = tuple(declared.markers or self._waist_cluster)
        if cluster not in self._expected:
            self._expected[cluster] = expected_acceleration(self.reference, cluster)
        curve = self._expected[cluster]
        return _shown(curve, window_s, column_s) if curve else None

    @property
    def _waist_cluster(self) -> Sequence[str]:
        worn = (d for d in self.study.settings.devices.values() if d.markers)
        return next((d.markers for d in worn if segment_of(d.site) == "waist"), ())


def _shown(curve: Curve, window_s: Span, column_s: float) -> Envelope:
    rows = rows_in(curve.time_s, window_s)
    return envelope(curve.time_s[rows], curve.values[rows], column_s)
