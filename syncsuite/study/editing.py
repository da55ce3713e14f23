"""Changing keys of a study file, with its comments, line ends and encoding kept."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from syncsuite.model import InputError
from syncsuite.protocol import load_settings
from syncsuite.session import atomic_path
from syncsuite.study.studyfile import StudyFile, load_study

#: A key with the tables that it lies in, such as ("devices", "phone", "site").
Key = tuple[str, ...]

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}


def set_keys(
    study_file: Path, changes: Mapping[Key, object], seen: Mapping[Key, object] | None = None
) -> None:
    """Set keys of the file as it now is. None removes one.

    Raises `InputError`, and changes nothing, if a key no longer has the value that was ``seen``,
    or if the result is no valid study.
    """
    load_settings(study_file, StudyFile)
    stored = study_file.read_bytes()
    mark, encoding = next(pair for pair in _MARKS.items() if stored.startswith(pair[0]))
    text = stored.removeprefix(mark).decode(encoding)
    document = tomlkit.parse(text.replace("\r\n", "\n"))
    for key, value in (seen or {}).items():
        if _value(document.unwrap(), key) != value:
            raise _changed(study_file, f"Its `{'.'.join(key)}`")
    for key, value in changes.items():
        _set(document, key, value)
    written = tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in text else "\n")
    with atomic_path(study_file) as draft:
        draft.write_bytes(mark + written.encode(encoding))
        try:
            load_study(draft)
        except InputError as error:
            source = study_file if error.source == str(draft) else error.source
            raise InputError(source, error.cause, error.remedy) from None
        if study_file.read_bytes() != stored:
            raise _changed(study_file, "It")


def _value(table: Any, key: Key) -> object:
    for name in key:
        table = table.get(name) if isinstance(table, dict) else None
    return table


def _set(table: Any, key: Key, value: object) -> None:
    for name in key[:-1]:
        if name not in table and value is None:
            return
        table = table.setdefault(name, {})
    if value is None:
        table.pop(key[-1], None)
    else:
        table[key[-1]] = value


def _changed(study_file: Path, what: str) -> InputError:
    cause = f"{what} was changed meanwhile, in another program or window."
    return InputError(study_file, cause, "Nothing was overwritten. Reload the page and try again.")
