"""A correction as a reviewer would say it."""

from syncsuite.model.correction import Correction
from syncsuite.study.review.queue import label_of
from syncsuite.study.studyfile import Study


def in_words(study: Study, correction: Correction) -> str:
    name = " ".join(filter(None, (correction.side, correction.name.replace("_", " "))))
    start, was = f"{correction.start_s or 0:.3f}", f"{correction.from_s or 0:.3f}"
    time = f"{start} s" if correction.end_s is None else f"{start} to {correction.end_s:.3f} s"
    return {
        "test": f"Named the test: {label_of(study, correction.name)}",
        "start": f"Placed its start at {time} of {correction.name or 'the master'}",
        "exclude": "Excluded",
        "trim": f"Trimmed to {time}",
        "leave_out": f"Left out {time}",
        "add_event": f"Added the {name} at {time}",
        "move_event": f"Moved the {name} at {was} s to {time}",
        "delete_event": f"Deleted the {name} at {was} s",
        "accept": f"Accepted the check on {name}",
        "seen": "Seen",
        "undo": f"Undid number {correction.undoes}",
    }[correction.action]
