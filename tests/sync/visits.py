"""Simulated visits as a lab with fewer instruments would have them."""

from dataclasses import replace


def without(visit, *kinds):
    """The visit as a lab with no such signals in its reference would have it."""

    def stripped(recording):
        return replace(
            recording, signals=tuple(s for s in recording.signals if s.kind not in kinds)
        )

    captures = (replace(c, recording=stripped(c.recording)) for c in visit.captures)
    return replace(visit, captures=tuple(captures))
