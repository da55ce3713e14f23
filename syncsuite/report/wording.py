"""Numbers and units as a reader expects to see them."""

import math
import re

UNKNOWN = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
NO_BREAK = "\N{NO-BREAK SPACE}"
#: No feature is measured more finely than this many decimals of its unit.
MAX_DECIMALS = 5


def number(value: float | None, decimals: int = 2, signed: bool = False) -> str:
    """A value with a true minus sign, which a zero never has.

    >>> number(0.126, signed=True), number(-0.001)
    ('+0.13', '0.00')
    """
    if value is None or not math.isfinite(value):
        return UNKNOWN
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z.{decimals}f}".replace("-", MINUS)


def decimals_for(size: float | None, digits: int = 2, most: int = MAX_DECIMALS) -> int:
    """The decimals that show this many significant digits of a number of that size.

    >>> decimals_for(0.0432), decimals_for(432.0)
    (3, 0)
    """
    if not size or not math.isfinite(size):
        return digits - 1
    return min(max(digits - 1 - math.floor(math.log10(abs(size))), 0), most)


def significant(value: float | None, digits: int = 2) -> str:
    """A value with this many significant digits, or more if they stand before the point."""
    return number(value, decimals_for(value, digits))


def interval(ends: tuple[float, float] | None, decimals: int = 2) -> str:
    """Both ends, or nothing where there is no interval."""
    return "" if ends is None else f"{number(ends[0], decimals)} to {number(ends[1], decimals)}"


def typeset(*sentences: str | None) -> str:
    """The statistics' sentences, which are ASCII for terminals, with true signs. Not for names.

    >>> typeset("Log-scale: -1 to 2e-05,", None, "+-3.") == f"Log-scale: {MINUS}1 to 2e-05, ±3."
    True
    """
    text = " ".join(filter(None, sentences)).replace("+-", "±")
    return re.sub(r"(?<!\w)-(?=\d)", MINUS, text)


def milliseconds(value_s: float | None, signed: bool = False) -> str:
    """Seconds as a number of milliseconds."""
    return number(None if value_s is None else value_s * 1e3, 1, signed)


def margin_ms(ci95_s: float | None) -> str:
    """An interval's half-width in milliseconds, which is never rounded to nothing.

    >>> margin_ms(0.00003), margin_ms(0.0024)
    ('0.030', '2.4')
    """
    return significant(None if ci95_s is None else ci95_s * 1e3)


def percent(share: float | None) -> str:
    """A share of one as a percentage, which reads 0 or 100 only if it is."""
    if share is not None and 0 < share < 0.0005:
        return f"<0.1{NO_BREAK}%"
    if share is not None and 0.9995 <= share < 1:
        return f">99.9{NO_BREAK}%"
    return UNKNOWN if share is None else f"{number(share * 100, 1)}{NO_BREAK}%"


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "trial"), counted(0, "trial")
    ('1 trial', '0 trials')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"


def unit(name: str) -> str:
    """A unit with its square raised."""
    return name.replace("^2", "\N{SUPERSCRIPT TWO}")
