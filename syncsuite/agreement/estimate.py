"""The form in which every statistic answers."""

from dataclasses import dataclass

#: A low and a high end.
Interval = tuple[float, float]

#: The quantile at the upper end of a two-sided 95 % interval.
UPPER = 0.975
#: 95 % of a normal distribution lies within this many SD, rounded as Bland and Altman do.
Z95 = 1.96


@dataclass(frozen=True)
class Estimate:
    """A value and its 95 % interval. Where either is None, ``problem`` says why."""

    value: float | None = None
    ci95: Interval | None = None
    problem: str | None = None


def in_words(value: float, digits: int = 3) -> str:
    """A number for a sentence, in ASCII for any terminal. A large one keeps its whole digits.

    >>> in_words(-0.06393), in_words(1464.2), in_words(999.7)
    ('-0.0639', '1464', '1000')
    """
    text = f"{value:z.{digits}g}"
    return f"{value:.0f}" if "e+" in text and abs(value) < 1e12 else text
