"""Where sensors are worn. Methods ask for a site's segment and side, and never for its name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from syncsuite.model.recording import Side

#: A key of `SITES`.
Site = str
#: What a sensor moves with. The waist follows the centre of mass. A sensor on a buttock rides on
#: the pelvis, or with the thigh if it hangs low.
Segment = Literal["waist", "chest", "head", "thigh", "buttock", "shank", "foot"]


@dataclass(frozen=True)
class Placement:
    """``height_share`` is the sensor's usual height in standing, as a share of the body's.

    ``aliases`` are what files call a sensor that is surely there, besides the site's own name.
    ``hint`` is a pattern for the words that only suggest it, from which `init` guesses.
    ``ahead_m`` is how far a sensor on the pelvis lies in front of the hip joints.
    """

    segment: Segment
    side: Side | None
    height_share: float
    aliases: tuple[str, ...] = ()
    hint: str = ""
    ahead_m: float = 0.0


def _hint_at_foot(initial: str) -> str:
    return rf"foot.?{initial}|{initial}.?foot(?!.?[lr]\b)|(?<![a-z]){initial}f(?![a-z])"


def _on_each_leg(segment: Segment, share: float, *words: str) -> dict[Site, Placement]:
    """The sites of a strapped sensor. Files put the side or its initial before or after a word."""
    sites = {}
    for side in get_args(Side):
        names = [(mark, word) for word in (segment, *words) for mark in (side, side[0])]
        aliases = tuple(" ".join(name[::order]) for name in names for order in (1, -1))
        sites[f"{segment}_{side}"] = Placement(segment, side, share, aliases)
    return sites


WAIST_SHARE = 0.59
#: Of two sensors that give the same feature, the earlier measures it more directly.
SITES: Mapping[Site, Placement] = {
    "foot_left": Placement("foot", "left", 0.04, ("left foot",), _hint_at_foot("l")),
    "foot_right": Placement("foot", "right", 0.04, ("right foot",), _hint_at_foot("r")),
    **_on_each_leg("shank", 0.15, "shin", "tibia", "ankle", "lower leg", "calf"),
    "lower_back": Placement(
        "waist",
        None,
        WAIST_SHARE,
        ("lumbar",),
        r"(?<!upper)(?<!upper )back|sacr|pelvis|waist|(?<![a-z])l[b5](?![a-z])",
        ahead_m=-0.08,
    ),
    "waist_front": Placement("waist", None, WAIST_SHARE, ("front waist",), "belly", ahead_m=0.12),
    "chest": Placement("chest", None, 0.75, ("sternum",)),
    "head": Placement("head", None, 0.95),
    **_on_each_leg("thigh", 0.4, "femur", "upper leg"),
    "front_pocket_left": Placement("thigh", "left", 0.46, (), "pocket"),
    "front_pocket_right": Placement("thigh", "right", 0.46, (), r"pocket.?r|right.*pocket"),
    "back_pocket_left": Placement("buttock", "left", 0.5, ("left back pocket",), "back.?pocket.?l"),
    "back_pocket_right": Placement(
        "buttock", "right", 0.5, ("right back pocket",), "back.?pocket.?r"
    ),
}


def segment_of(site: Site | None) -> Segment | None:
    """None for what is not worn, such as the master phone."""
    return SITES[site].segment if site and site in SITES else None


def site_named(label: str) -> Site | None:
    """The site that a file's label for a sensor stands for, if it leaves no doubt.

    >>> site_named("Left Foot"), site_named("Lumbar"), site_named("Back")
    ('foot_left', 'lower_back', None)
    """
    return next((site for site in SITES if re.fullmatch(_names(site), _words(label))), None)


def site_suggested(name: str) -> Site | None:
    """The site that a name hints at. The longest match is the most specific, then the last row.

    >>> site_suggested("P01_right_back_pocket"), site_suggested("imu_L5"), site_suggested("imu_2")
    ('back_pocket_right', 'lower_back', None)
    """
    matches = [
        (len(match[0]), site)
        for site in reversed(list(SITES))
        for pattern in (_names(site), SITES[site].hint)
        if pattern and (match := re.search(pattern, _words(name)))
    ]
    return max(matches, key=lambda match: match[0])[1] if matches else None


def _names(site: Site) -> str:
    """A pattern for its names. An initial must not be the end of another word, or the start."""
    names = (_words(name) for name in (site, *SITES[site].aliases))
    bounded = (re.sub(r" ([lr])$", r" \1(?![a-z])", name) for name in names)
    return "|".join(re.sub(r"^(?=[lr] )", "(?<![a-z])", n).replace(" ", " ?") for n in bounded)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))
