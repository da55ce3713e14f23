"""What the words in a file's path tell: the person, the condition, the device and its site."""

import re
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import lru_cache
from pathlib import PurePosixPath

from syncsuite.model.sites import site_named, site_suggested
from syncsuite.study.draft.patterns import PERSON, VISIT

_DEVICE_WORD = re.compile(
    r"master|phone|imu|sensor|left|right|front|foot|lower|wrist|^[lr]$"
    r"|^(shank|shin|tibia|ankle|calf|thigh|femur|upper|leg|arm|forearm|hand|trunk)$",
    re.IGNORECASE,
)
#: A device that has only a number, as in imu2 or sensor_2.
_NUMBERED_DEVICE = re.compile(r"(?<![a-z])(imu|sensor|phone|device|node|unit)[-_ ]?(\d+)", re.I)
#: Eight to twelve hexadecimal digits, or a number that is marked as a serial one.
_SERIAL = re.compile(
    r"(?<![0-9A-Za-z])(?:(?=\d*[A-F])[0-9A-F]{8,12}|(?:SN|XI-?)\d{4,})(?![0-9A-Za-z])"
)
#: The occasions on which a person comes to the lab.
_OCCASION = (
    r"pre|post|before|after|baseline|follow[-_ ]?up|retest"
    r"|(?:v|visit|ses|session|day|week|month)[-_ ]?\d+|ses-[a-z]+"
)
#: What they do there, and how.
_TASK = (
    r"walk(ing)?|gait|stand(ing)?|stance|static|dynamic|sway|balance|turn|chair|tug|\d*x?sts|utt|sbt"
    r"|\d+mwt|run(ning)?|jump|hop|squat|stairs?|treadmill|overground|trial|test|task|take|rep|cal"
    r"|cond(ition)?|t|v|visit|ses|session|day|slow|fast|normal|comf(ortable)?|pref(erred)?|usual"
    r"|self|selected|speed|[pcfms]ws|eyes?|open|closed|e[oc]|firm|foam|tandem|single|dual|[sd]t"
    r"|on|off|barefoot|shod|shoes|with(out)?|long|short|series|plus|minus|kmh|mps|(?<=\d)ms|bpm"
)
_TRIAL_WORDS = re.compile(rf"[\W\d]*+(?:(?:{_OCCASION}|{_TASK})[\W_\d]*+)+", re.IGNORECASE)
_DATE = re.compile(r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d[\W_\dT]*|\d\d?[-_.]\d\d?[-_.](19|20)\d\d")
_OCCASION_WORD = re.compile(rf"(?<![^\W_])(?:{_OCCASION})(?![^\W_])", re.IGNORECASE)
#: As in P01, in sub-01, in Sub_FZ, in S01T02, or in a name that begins with 001 or with Anna.
_PERSON_WORD = re.compile(
    r"(?<![^\W_])(?:(?:sub|subj|subject|participant|patient)[-_ ]([^\W_]+)|([a-z]+\d+))(?![^\W_])"
    r"|(?<![^/])(\d{2,3}|[^\W\d_]+)(?![^\W_])"
    r"|(?<![^\W_])((?:p|s|sub|hc)\d+)(?=[artvw]\d)",
    re.IGNORECASE,
)
_SURELY_PERSON = re.compile(
    r"(p+|pt|s[ae]?|sub\w*|participant|patient|user|id|hc|vp)[-_ ]?\d+"
    r"|(sub|subj|subject|participant|patient)[-_ ][^\W_]+",
    re.IGNORECASE,
)


_Spelling = IntEnum("_Spelling", "PERSON CODE WORD")


def names_trial(name: str) -> bool:
    """Whether it is made of words for trials, conditions and visits, or is a date.

    >>> [names_trial(name) for name in ("PWS+20", "EyesClosed", "post_2", "2024-03-01", "Otto")]
    [True, True, True, True, False]
    """
    return len(name) < 40 and bool(_TRIAL_WORDS.fullmatch(name) or _DATE.fullmatch(name))


def names_person(name: str) -> bool:
    return _SURELY_PERSON.fullmatch(name) is not None


def people_in(
    references: Sequence[PurePosixPath], worn: Sequence[PurePosixPath], listed: Collection[str]
) -> list[str]:
    """The people who share one folder: a word that each reference and each wearable's file has.

    Unless it is spelled like a participant or ``listed`` as one, each must have several trials,
    or it may count those. A plain word may name a task, so its trials must have names too.
    """
    theirs = {name for path in worn for name, _ in _candidates(path, listed)}
    shared = [[c for c in _candidates(path, listed) if c[0] in theirs] for path in references]
    for spelling in _Spelling:
        names = [_first_spelled(each, spelling) for each in shared]
        trials = {
            (name, re.sub(r"\d", "", str(path)) if spelling == _Spelling.WORD else str(path))
            for name, path in zip(names, references, strict=True)
        }
        repeated = len(set(names)) > 1 and len(trials) >= 2 * len(set(names))
        if all(names) and (spelling == _Spelling.PERSON or repeated):
            return sorted(set(names))
    return []


def person_in(path: PurePosixPath, people: Collection[str]) -> str:
    """The one of the people whom the path names; empty if it names none."""
    return next((name for name, _ in _candidates(path, ()) if name in people), "")


def occasions_in(references: Sequence[PurePosixPath], worn: Sequence[PurePosixPath]) -> list[str]:
    """The visits that share one folder, such as pre and post, if every file names one."""
    found = [_OCCASION_WORD.findall(str(path)) for path in (*references, *worn)]
    names = sorted({words[0] for words in found if words})
    return names if all(found) and len(names) > 1 else []


def with_placeholders(
    path: PurePosixPath, people: Collection[str], occasions: Collection[str] = ()
) -> PurePosixPath:
    """The path with a placeholder wherever it names one of the people, or of the visits."""

    def person(word: re.Match[str]) -> str:
        name = _name_in(word)
        return word[0].removesuffix(name) + PERSON if name in people else word[0]

    text = _OCCASION_WORD.sub(lambda word: VISIT if word[0] in occasions else word[0], str(path))
    return PurePosixPath(_PERSON_WORD.sub(person, text))


def device_word(path: PurePosixPath, reference_words: Collection[str]) -> str:
    """What names the device: a site, a serial number, or a word that names no trial."""
    words = [word for word in words_in(path) if not names_trial(word)]
    telling = [word for word in words if _DEVICE_WORD.search(word) or _suggests_site(word)]
    if not _suggests_site("_".join(telling)):
        if serials := _SERIAL.findall(str(path)):
            return f"imu_{serials[-1]}"
        if numbered := _NUMBERED_DEVICE.search(str(path)):
            return numbered[1] + numbered[2]
    own = [
        word
        for word in words
        if not (re.search(r"\d", word) or word in reference_words)
        if not re.fullmatch(r"acc\w*|gyr\w*|mag\w*|sub|csv|data|raw", word)
    ]
    return "_".join(dict.fromkeys(telling or own[:1]))


def words_in(path: PurePosixPath) -> list[str]:
    """In lower case, without the placeholders and the extension."""
    text = str(path.parent / re.sub(r"(\.[A-Za-z]\w*)+$", "", path.name))
    return re.findall(r"[^\W_]+", text.replace(PERSON, " ").replace(VISIT, " ").casefold())


@lru_cache(maxsize=4096)  # a large folder has many files, and few words
def _suggests_site(word: str) -> bool:
    return site_suggested(word) is not None


@lru_cache(maxsize=4096)
def _is_site(word: str) -> bool:
    return site_named(word) is not None


def _candidates(path: PurePosixPath, listed: Collection[str]) -> list[tuple[str, _Spelling]]:
    """Each word that may be a person's name, and how it is spelled."""

    def spelling(word: str, name: str) -> _Spelling:
        if names_person(word) or (name in listed and not name.isdigit()):
            return _Spelling.PERSON
        return _Spelling.WORD if name.isalpha() else _Spelling.CODE

    return [
        (name, spelling(word[0], name))
        for word in _PERSON_WORD.finditer(str(path.parent / path.stem))
        if not names_trial(word[0]) and not _NUMBERED_DEVICE.fullmatch(word[0])
        if not (_DEVICE_WORD.search(name := _name_in(word)) or _is_site(name))
    ]


def _first_spelled(candidates: Sequence[tuple[str, _Spelling]], spelling: _Spelling) -> str:
    """The plainest name that is at least this plain. P01 and MS01 may be of one study."""
    fitting = (c for c in candidates if c[1] <= spelling)
    return min(fitting, key=lambda c: c[1] if spelling < _Spelling.WORD else 0, default=("",))[0]


def _name_in(word: re.Match[str]) -> str:
    return word[1] or word[2] or word[3] or word[4]
