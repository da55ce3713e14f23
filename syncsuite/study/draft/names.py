"""What the words in a file's path tell: the person, the device and its site."""

import re
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath

from syncsuite.model.sites import site_suggested
from syncsuite.study.draft.patterns import PERSON

_DEVICE_WORD = re.compile(
    r"master|phone|imu|sensor|left|right|front|foot|lower|^[lr]$"
    r"|^(shank|shin|tibia|ankle|calf|thigh|femur|upper|leg)$",
    re.IGNORECASE,
)
#: Words that name a trial or a visit, and so neither a person nor a device.
_TRIAL_WORD = re.compile(
    r"(walk(ing)?|gait|stand(ing)?|static|dynamic|sway|balance|turn|chair|tug|sts|utt|sbt|run|slow"
    r"|fast|trial|test|task|take|rep|cal|t|v|visit|ses|session|day|pre|post)[\W_]?\d*",
    re.IGNORECASE,
)
#: As in P01, in sub-01, or in a name that begins with 001.
_PERSON_WORD = re.compile(
    r"(?<![^\W_])(?:(?:sub|subj|subject|participant)[-_ ](\d+)|([a-z]+\d+))(?![^\W_])"
    r"|(?<![^/])(\d{2,3})(?![^\W_])",
    re.IGNORECASE,
)
_SURELY_PERSON = re.compile(r"(p+|pt|s|sub\w*|participant|id)[-_ ]?\d+", re.IGNORECASE)


def people_in(references: Sequence[PurePosixPath], worn: Sequence[PurePosixPath]) -> list[str]:
    """The people who share one folder: a word that each reference and each wearable's file has.

    Unless it is spelled like a participant, each must have several trials, or it may count those.
    """
    theirs = {name for path in worn for name, _ in _candidates(path)}
    found = [next((c for c in _candidates(path) if c[0] in theirs), None) for path in references]
    named = [candidate for candidate in found if candidate]
    people = sorted({name for name, _ in named})
    if len(people) < 2 or len(named) < len(found):
        return []
    is_sure = all(is_sure for _, is_sure in named) or len(named) >= 2 * len(people)
    return people if is_sure else []


def with_placeholder(path: PurePosixPath, people: Collection[str]) -> PurePosixPath:
    """The path with the placeholder wherever it names one of the people."""

    def replace(word: re.Match[str]) -> str:
        name = _name_in(word)
        return word[0].removesuffix(name) + PERSON if name in people else word[0]

    return PurePosixPath(_PERSON_WORD.sub(replace, str(path)))


def device_word(path: PurePosixPath, reference_words: Collection[str]) -> str:
    """What names the device: a serial number, a site, or a word that names no trial."""
    if serials := re.findall(r"(?<![0-9A-Z])(?=\d*[A-F])[0-9A-F]{8,12}(?![0-9A-Z])", str(path)):
        return f"imu_{serials[-1]}"
    words = words_in(path)
    telling = [word for word in words if _DEVICE_WORD.search(word) or site_suggested(word)]
    own = [
        word
        for word in words
        if not (re.search(r"\d", word) or names_trial(word) or word in reference_words)
    ]
    return "_".join(telling or own[:1])


def words_in(path: PurePosixPath) -> list[str]:
    """In lower case, without the participant and the extension."""
    text = str(path.parent / path.name.partition(".")[0]).replace(PERSON, " ")
    return re.findall(r"[^\W_]+", text.casefold())


def names_trial(word: str) -> bool:
    return _TRIAL_WORD.fullmatch(word) is not None


def _candidates(path: PurePosixPath) -> list[tuple[str, bool]]:
    """Each word that may be a person's name, and whether it is spelled like one."""
    return [
        (_name_in(word), _SURELY_PERSON.fullmatch(word[0]) is not None)
        for word in _PERSON_WORD.finditer(str(path.parent / path.stem))
        if not names_trial(word[0])
    ]


def _name_in(word: re.Match[str]) -> str:
    return word[1] or word[2] or word[3]
