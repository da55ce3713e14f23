"""Where each device was worn: by its name, by whose markers it follows, and by how it moves."""

import re
from bisect import bisect
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from syncsuite.checks.sensors.segments import TRUNK_SWING_DEG, Look
from syncsuite.model import SITES, Site, segment_of
from syncsuite.model.sites import site_suggested
from syncsuite.study.draft.following import Following
from syncsuite.study.draft.guess import Guess
from syncsuite.study.draft.movement import Movement

#: Even in a brisk walk, a foot slows to this share of its mean angular speed in each stride,
FOOT_SLOWS_TO = 0.27
#: and it pitches about as fast both ways. A shank's skewness is 0.75 to 1.25.
MAX_FOOT_HASTE = 0.65
#: A thigh swings through 30 to 45 degrees, and a shank through 55 to 80 unless the walk is slow.
SHANK_SWING_DEG = 50.0
#: At any speed it swings more than this share of what the foot does, and a thigh less.
SHANK_TO_FOOT = 0.7
#: After a stroke, a leg may tilt by little more than this, with this share about one axis.
STIFF_LEG_DEG, STIFF_LEG_HINGING = 12.0, 0.5
#: With no gyroscope: the level acceleration (RMS) of a trunk is below the first, and that of a
#: foot above the second.
SURGE_MPS2 = (2.0, 4.5)
#: From the bottom up, and the heights that part them in an adult.
TRUNK_SITES, TRUNK_HEIGHTS_M = ("lower_back", "chest", "head"), (1.15, 1.5)

_SIDE = re.compile(r"(?<![a-z])(?:(l)(?:eft)?|(r)(?:ight)?)(?![a-z])|(l)eft|(r)ight")
_BACK_WORD = re.compile(r"back|sacr|lumbar", re.IGNORECASE)
_TRUNK_WORD = re.compile(r"trunk|torso|thorax")


@dataclass(frozen=True)
class Clue:
    """A site, whose side is only a placeholder unless it ``has_side``."""

    site: Site
    evidence: str
    has_side: bool = True
    file: str = ""

    def on(self, side: str, evidence: str, file: str = "") -> "Clue":
        site = re.sub("left|right", side, self.site)
        return Clue(site, f"{self.evidence}; {evidence}", True, file or self.file)


def guess_sites(
    labels: Mapping[str, str], followed: Mapping[str, tuple[Following, str]], movement: Movement
) -> Iterator[Guess]:
    """A `site` for each device, from the ``labels`` that name them and else from the signals."""
    clues: dict[str, Clue] = {}
    for name, label in labels.items():
        clue = by_name(label, "guessed from its name") or _by_markers(followed.get(name))
        if clue:
            clues[name] = clue
    for name in sorted(labels.keys() - clues.keys(), key=lambda n: (-movement.surge_mps2(n), n)):
        if clue := _by_look(name, movement, {n: clue.site for n, clue in clues.items()}):
            side = _side_in(labels[name])
            clues[name] = (
                clue.on(side, "its name gives the side") if side and not clue.has_side else clue
            )
    clues |= _in_front(clues, labels, followed)
    clues |= _sides(clues, followed, movement)
    for name in labels:
        unknown = Clue("lower_back", "neither its name nor a walk tells where it is worn", False)
        clue = clues.get(name, unknown)
        # The side of a lone thigh or pocket matters only to which steps are called left.
        is_lone = sum(other.site == clue.site for other in clues.values()) == 1
        is_open = not clue.has_side and not (is_lone and re.search("pocket|thigh", clue.site))
        file = clue.file or movement.file(name)
        yield Guess(name, "site", clue.site, clue.evidence, file, is_open)


def by_name(label: str, evidence: str) -> Clue | None:
    """The site of a device or a cluster with this label.

    >>> [by_name(label, "").site for label in ("RTibia", "pocket_R", "LBPOCKET", "Torso")]
    ['shank_right', 'front_pocket_right', 'back_pocket_left', 'chest']
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^[LR])(?=[A-Z][a-z])", " ", label).casefold()
    words = re.sub(r"^([lr])([fb]?)(?=pocket|foot|shank|thigh|tibia|femur)", r"\1 \2 ", words)
    words = words.replace(" b pocket", " back pocket")
    side = _side_in(words)
    if site := site_suggested(words):
        if "pocket" in site:
            site = f"{'back' if 'back' in words else 'front'}_pocket_{side or 'left'}"
        elif segment_of(site) == "waist" and "front" in words:
            site = "waist_front"
        return Clue(site, evidence, "pocket" not in site or bool(side))
    for word in re.findall(r"[a-z]+", words):
        if site := site_suggested(f"{word} {side or 'left'}"):
            return Clue(site, evidence, bool(side))
    return Clue("chest", evidence) if _TRUNK_WORD.search(words) else None


def _side_in(label: str) -> str:
    found = _SIDE.search(label.casefold())
    return {"l": "left", "r": "right"}[found[found.lastindex or 0]] if found else ""


def _by_markers(followed: tuple[Following, str] | None) -> Clue | None:
    if followed is None:
        return None
    cluster, file = followed[0].cluster, followed[1]
    clue = by_name(cluster, f"it follows the markers {cluster}")
    return clue and replace(clue, file=file)


def _in_front(
    clues: Mapping[str, Clue],
    labels: Mapping[str, str],
    followed: Mapping[str, tuple[Following, str]],
) -> dict[str, Clue]:
    """Of two sensors at the waist, the one that is not called after the back."""
    waists = [name for name, clue in clues.items() if clue.site == "lower_back"]
    words = {n: labels[n] + (followed[n][0].cluster if n in followed else "") for n in waists}
    behind = [name for name in waists if _BACK_WORD.search(words[name])]
    if len(waists) != 2 or len(behind) != 1:
        return {}
    front = next(name for name in waists if name not in behind)
    evidence = f"{clues[front].evidence}, and '{behind[0]}' is on the back"
    return {front: replace(clues[front], site="waist_front", evidence=evidence)}


def _by_look(name: str, movement: Movement, taken: Mapping[str, Site]) -> Clue | None:
    """Steps fade on their way up, so the livelier of two like sensors is the lower."""
    if (look := movement.look(name)) is None:
        return None
    segments = [SITES[site].segment for site in taken.values()]
    turns = look.most_deg > 0
    how = look.tilts if turns else look.surges
    if _is_on_trunk(look):
        return _on_trunk(f"{how}, as the trunk does", movement.height_m(name), taken.values())
    if not turns:
        segment = "foot" if look.surge_mps2 > SURGE_MPS2[1] else "thigh"
    elif look.slowest < FOOT_SLOWS_TO and movement.haste(name) < MAX_FOOT_HASTE:
        segment, how = "foot", "it comes to rest in each stride"
    else:
        feet_deg = [f.most_deg for n, s in taken.items() if "foot" in s and (f := movement.look(n))]
        least_deg = min([SHANK_SWING_DEG, *(SHANK_TO_FOOT * deg for deg in feet_deg)])
        segment = "shank" if look.most_deg > least_deg and segments.count("shank") < 2 else "thigh"
    return Clue(f"{segment}_left", f"{how}, as a {segment} does", has_side=False)


def _on_trunk(evidence: str, height_m: float, taken: Collection[Site]) -> Clue:
    if height_m > 0:
        site = TRUNK_SITES[bisect(TRUNK_HEIGHTS_M, height_m)]
        return Clue(site, f"{evidence}, and its markers are {height_m:.2f} m above the floor")
    site = next((site for site in TRUNK_SITES if site not in taken), TRUNK_SITES[0])
    return Clue(site, f"{evidence}; how high on it is not plain")


def _is_on_trunk(look: Look) -> bool:
    """A stiff leg tilts no more than a trunk, but mostly about one axis."""
    if not look.most_deg > 0:
        return look.surge_mps2 < SURGE_MPS2[0]
    is_stiff_leg = look.least_deg > STIFF_LEG_DEG and look.hinging > STIFF_LEG_HINGING
    return look.least_deg < TRUNK_SWING_DEG[0] and not is_stiff_leg


def _sides(
    clues: Mapping[str, Clue], followed: Mapping[str, tuple[Following, str]], movement: Movement
) -> dict[str, Clue]:
    """The sides that names left open: by markers, by swings, or as the other of a pair."""
    found = {name: clue for name, clue in clues.items() if not clue.has_side}
    waists = {name: clue for name, clue in clues.items() if segment_of(clue.site) == "waist"}
    swings = movement.sides({n: clue.site for n, clue in (found | waists).items()}) if found else {}
    for name, clue in found.items():
        seen = _by_markers(followed.get(name))
        if seen and seen.has_side and (side := SITES[seen.site].side):
            found[name] = clue.on(side, seen.evidence, seen.file)
        elif name in swings:
            found[name] = clue.on(*swings[name])
    placed = {clue.site: name for name, clue in {**clues, **found}.items() if clue.has_side}
    for name, clue in found.items():
        twins = [site for site in placed if re.sub("right", "left", site) == clue.site]
        if not clue.has_side and len(twins) == 1:
            side = "left" if SITES[twins[0]].side == "right" else "right"
            found[name] = clue.on(side, f"'{placed[twins[0]]}' is on the other side")
        elif not clue.has_side:
            found[name] = replace(clue, evidence=f"{clue.evidence}; nothing tells left from right")
    return found
