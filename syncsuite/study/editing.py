"""Changing keys of a study file, with its comments, line ends and encoding kept."""

import codecs
import json
import threading
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ConfigDict, ValidationError
from tomlkit.exceptions import TOMLKitError

from syncsuite.model import InputError
from syncsuite.protocol import Settings, load_settings
from syncsuite.session import atomic_path
from syncsuite.study.preparing.company import allow_table
from syncsuite.study.statements import Key, Statement, marks_in, statements_in
from syncsuite.study.studyfile import StudyFile, load_study

#: May refuse a file that the study names, before it is opened.
Allow = Callable[[Path], object]

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}
#: Of two changes at once, one would be lost.
_EDITING = threading.Lock()


class _Anything(Settings):
    model_config = ConfigDict(extra="allow")


def set_keys(
    study_file: Path,
    changes: Mapping[Key, object],
    seen: Mapping[Key, object] | None = None,
    allow: Allow = Path,
) -> None:
    """Set keys of the file as it now is. None removes one. Either settles a draft's guess.

    Raises `InputError`, and changes nothing, if a key no longer has the value that was ``seen``,
    or if the result is no valid study. A study that was not valid need not become so at once.
    """
    with _EDITING:
        keys_of(study_file)
        stored = study_file.read_bytes()
        mark, encoding = _encoding_of(stored)
        text = stored.removeprefix(mark).decode(encoding)
        for key, value in (seen or {}).items():
            if value_at(_parsed(text), key) != value:
                raise changed_meanwhile(study_file, f"Its `{'.'.join(key)}`")
        written = _edited(study_file, text.replace("\r\n", "\n"), changes)
        with atomic_path(study_file) as draft:
            ending = "\r\n" if "\r\n" in text else "\n"
            draft.write_bytes(mark + written.replace("\n", ending).encode(encoding))
            if problem := problem_of(draft, allow):
                if not problem_of(study_file, allow):
                    source = study_file if problem.source == str(draft) else problem.source
                    raise InputError(source, problem.cause, problem.remedy)
                _refuse_malformed(study_file, tomllib.loads(written), changes)
            if study_file.read_bytes() != stored:
                raise changed_meanwhile(study_file, "It")


def keys_of(study_file: Path) -> dict[str, Any]:
    """What the file says, valid as a study or not, in JSON's types."""
    return _plain(load_settings(study_file, _Anything).model_extra)


def text_of(study_file: Path) -> str:
    stored = study_file.read_bytes()
    mark, encoding = _encoding_of(stored)
    return stored.removeprefix(mark).decode(encoding, "replace").replace("\r\n", "\n")


def value_at(table: Any, key: Key) -> Any:
    for name in key:
        table = table.get(name) if isinstance(table, dict) else None
    return table


def problem_of(study_file: Path, allow: Allow = Path) -> InputError | None:
    try:
        load_study(study_file, partial(allow_table, allow))
    except InputError as error:
        return error
    return None


def changed_meanwhile(file: Path, what: str) -> InputError:
    cause = f"{what} was changed meanwhile, in another program or window."
    return InputError(file, cause, "Nothing was overwritten. Reload the page and try again.")


def _encoding_of(stored: bytes) -> tuple[bytes, str]:
    return next(pair for pair in _MARKS.items() if stored.startswith(pair[0]))


def _edited(study_file: Path, text: str, changes: Mapping[Key, object]) -> str:
    """TOML has many spellings of a table, so the new text must prove to say what is meant."""
    wanted = tomllib.loads(text)
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, TypeError, AttributeError, UnicodeError):
        for key, value in changes.items():
            text = _with_room(statements_in(text.removesuffix("\n") + "\n"), key, value)
            if value_at(_parsed(text), key) != _plain(value):
                document = tomlkit.parse(text)
                _set(document, key, _inline(value))
                text = tomlkit.dumps(document)
            _set(wanted, key, value)
        if _pruned(_parsed(text.encode().decode())) == _pruned(_plain(wanted)):
            return text
    names = ", ".join(f"`{'.'.join(key)}`" for key in changes)
    raise InputError(study_file, f"{names} cannot be set from here.", "Do it in a text editor.")


def _with_room(statements: list[Statement], key: Key, value: object) -> str:
    """The text without the key's mark, and with a line for it only if it is to have a value.

    Left to itself, tomlkit puts a new key below the comments that lead to the next table, and
    removes those with a table.
    """

    def is_within(other: Key) -> bool:
        return other[: len(key)] == key

    lines = [statement.text for statement in statements]
    for marked, mark in marks_in(statements).items():
        for at in mark.statements if is_within(marked) else ():
            lines[at] = ""
    own = [at for at, statement in enumerate(statements) if statement.table == key[:-1]]
    said = [at for at, s in enumerate(statements) if s.kind in ("header", "value")]
    if value is None:
        gone = {at for at in said if is_within(statements[at].key)}
        return "".join(line for at, line in enumerate(lines) if at not in gone)
    text, line = "".join(lines), f"{_dotted(key[-1:])} = []\n"
    if value_at(keys := tomllib.loads(text), key) is not None:
        return text
    examples = [at for at in own if statements[at].key == key]
    if places := examples or [at for at in own if at in said]:
        lines[places[-1]] += line
    elif value_at(keys, key[:-1]) is None:
        lines.append(f"\n[{_dotted(key[:-1])}]\n{line}")
    with suppress(tomllib.TOMLDecodeError):  # a table in braces takes no more lines
        tomllib.loads("".join(lines))
        return "".join(lines)
    return text


def _dotted(key: Key) -> str:
    return ".".join(tomlkit.key(name).as_string() for name in key)


def _set(table: Any, key: Key, value: object) -> None:
    for name in key[:-1]:
        if name not in table:
            if value is None:
                return
            table[name] = {}
        table = table[name]
    if value is None:
        table.pop(key[-1], None)
    else:
        table[key[-1]] = value


def _inline(value: object) -> object:
    if not isinstance(value, Mapping):
        return value
    pairs = (
        f"{_dotted((name,))} = {tomlkit.item(_inline(own)).as_string()}"
        for name, own in value.items()
    )
    return tomlkit.value(f"{{ {', '.join(pairs)} }}")


def _parsed(text: str) -> Any:
    return _plain(tomllib.loads(text))


def _plain(value: object) -> Any:
    return json.loads(json.dumps(value, default=str), parse_constant=str)


def _pruned(value: object) -> object:
    """Without the tables that hold nothing."""
    if not isinstance(value, dict):
        return value
    return {name: kept for name, own in value.items() if (kept := _pruned(own)) != {}}


def _refuse_malformed(study_file: Path, keys: object, changes: Mapping[Key, object]) -> None:
    try:
        StudyFile.model_validate(keys)
    except ValidationError as errors:
        for error in errors.errors():
            for key, value in changes.items():
                if value is not None and error["loc"][: len(key)] == key:
                    cause = f"`{'.'.join(key)}` cannot be {value!r}."
                    raise InputError(study_file, cause, f"{error['msg']}.") from None
