"""Which pairs of sway values measure the same quantity, and which are only related."""

from typing import Literal

from syncsuite.features.sway import catalogue
from syncsuite.features.sway.standing import AT_CHEST, INTEGRATED, MARKERS, PRESSURE

_NAMES = frozenset(feature.name for feature in catalogue.FEATURES)
_BIAS = "The two are only related, so a bias is to be expected."


def relation(
    feature: str, device_source: str, reference_source: str
) -> tuple[Literal["same", "related"], str]:
    """Whether two values of a feature should be equal, given their sources, and why."""
    feature = catalogue.RATIO_OF.get(feature, feature)
    sources = (device_source, reference_source)
    if feature in _NAMES and (difference := _difference(feature, sources)):
        return "related", f"{difference} {_BIAS}"
    if feature in _NAMES and _only_one("inverted pendulum", sources):
        return "same", (
            "Both measure the displacement of the trunk. The sensor infers it from its lean, as "
            "if the body were a rigid pendulum."
        )
    return "same", "Both measure the same quantity."


def _difference(feature: str, sources: tuple[str, str]) -> str | None:
    if not all(source.startswith(("trunk", MARKERS, PRESSURE)) for source in sources):
        return "One side does not say whether it follows the body or the centre of pressure."
    if _only_one(PRESSURE, sources):
        if feature.startswith("sway_acc_"):
            return (
                "One is the spectrum of the trunk's acceleration and the other that of the centre "
                "of pressure. They are alike only as far as the body sways as a rigid pendulum."
            )
        return (
            "One follows the body and the other the centre of pressure, which moves faster and "
            "further."
        )
    if _only_one(AT_CHEST, sources):
        return "One follows the chest and the other the waist, which sways less."
    if _only_one(INTEGRATED, sources):
        return (
            "The sensor misses slow changes of height, which the markers see, and rises and falls "
            "as the trunk leans."
        )
    if feature.endswith("_mean_deg_s") and _only_one(MARKERS, sources):
        return "A gyroscope's mean includes its offset, which markers do not have."
    return None


def _only_one(words: str, sources: tuple[str, str]) -> bool:
    return (words in sources[0]) != (words in sources[1])
