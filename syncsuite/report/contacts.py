"""Contact scores, added up over trials."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from syncsuite.features import ContactScore

NO_CONTACTS = "The device gives no initial contacts."


@dataclass(frozen=True)
class ContactTally:
    """``unscored`` counts the trials in which the device gave no contacts at all.

    Timing is device minus reference, over the matched contacts.
    """

    trials: int
    unscored: int
    matched: int
    missed: int
    extra: int
    recall: float | None
    precision: float | None
    bias_s: float | None
    mae_s: float | None

    @classmethod
    def of(cls, scores: Sequence[ContactScore | None]) -> "ContactTally":
        """The contacts of all these trials together."""
        scored = [score for score in scores if score]
        errors_s = [error_s for score in scored for error_s in score.errors_s]
        matched = sum(score.matched for score in scored)
        missed = sum(score.missed for score in scored)
        extra = sum(score.extra for score in scored)
        return cls(
            trials=len(scored),
            unscored=len(scores) - len(scored),
            matched=matched,
            missed=missed,
            extra=extra,
            recall=matched / (matched + missed) if matched + missed else None,
            precision=matched / (matched + extra) if matched + extra else None,
            bias_s=fmean(errors_s) if errors_s else None,
            mae_s=fmean(map(abs, errors_s)) if errors_s else None,
        )
