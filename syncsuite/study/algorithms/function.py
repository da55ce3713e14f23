"""Loading a lab's function and calling it, so that it leaves the rest of the run as it was."""

import hashlib
import importlib
import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from syncsuite.drivers import watch
from syncsuite.dsp.resample import grid, interpolate
from syncsuite.model import InputError, Recording, suggest
from syncsuite.session.checksums import sha256_of
from syncsuite.study.algorithms.answer import Answer, answer_of
from syncsuite.study.cache.fingerprints import digest

#: What a function may ask for by name, after the samples.
KEYWORDS = ("rate_hz", "test", "height_m", "sensor_height_m", "mass_kg")

#: A cluster's worker analyses visits in threads, which share the import path and the modules.
_ONE_AT_A_TIME = threading.RLock()
#: The code of each installed module when this process first saw it. Python imports it only once.
_FIRST_SEEN: dict[str, str] = {}


@dataclass(frozen=True)
class Code:
    """A function's file, with its checksum. ``version`` also covers the package that it is in."""

    file: str
    sha256: str
    version: str


class Function:
    """``named`` is FILE.py:NAME, from ``folder``, or MODULE:NAME. Raises `InputError`.

    A file is run anew each time, so that nothing is carried from one visit to the next.
    """

    def __init__(self, named: str, folder: Path) -> None:
        self._where, _, name = named.replace("\\", "/").rpartition(":")
        self._script = folder / self._where if self._where.casefold().endswith(".py") else None
        self._file = self._script
        self._modules: dict[str, ModuleType] = {}
        #: The checksums of the files beside it that it has imported.
        self.helpers: dict[str, str] = {}
        if self._script and not self._script.is_file():
            remedy = "Correct `function`; its path starts at the study file's folder."
            raise InputError(self._where, "There is no such file.", remedy)
        try:
            with self._apart():
                module, self.code = self._run(self._script) if self._script else self._import()
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            remedy = "Correct it, or install what it needs wherever syncsuite runs."
            cause = f"It cannot be loaded. {_told(error)}"
            raise InputError(self._place(error) or self._where, cause, remedy) from None
        self._function = _function_in(module, name, self._where)
        self._asked = _keywords_of(self._function, named)
        code = getattr(inspect.unwrap(self._function), "__code__", None)
        self.place = f"{Path(code.co_filename).name}, line {code.co_firstlineno}" if code else named

    def __call__(self, samples: pd.DataFrame, known: Mapping[str, object]) -> Answer:
        """``known`` has a value for each of `KEYWORDS`."""
        try:
            with self._apart():
                returned = self._function(samples, **{name: known[name] for name in self._asked})
                return answer_of(returned, self.place)
        except (Exception, SystemExit) as error:
            # It may have failed in a file that it never finished importing.
            for path in sorted(self._script.parent.glob("*.py")) if self._script else ():
                watch.note(path)
            answer = Answer(self._place(error) or self.place)
            answer.object_to(_told(error))
            return answer

    def _run(self, path: Path) -> tuple[ModuleType, Code]:
        source = path.read_bytes()
        module = ModuleType(f"_algorithm_{path.stem}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = self._modules[module.__name__] = module
        exec(compile(source, path, "exec"), vars(module))
        sha256 = hashlib.sha256(source).hexdigest()
        return module, Code(path.name, sha256, sha256)

    def _import(self) -> tuple[ModuleType, Code]:
        module = importlib.import_module(self._where)
        self._file = file = Path(inspect.getfile(module))
        package = getattr(sys.modules[self._where.partition(".")[0]], "__path__", ())
        files = sorted({file, *(path for root in package for path in Path(root).rglob("*.py"))})
        version = digest([sha256_of(path) for path in files])
        if _FIRST_SEEN.setdefault(self._where, version) != version:
            cause = "It has changed since Python imported it."
            raise InputError(self._where, cause, "Restart Python, and any cluster's workers.")
        return module, Code(file.name, sha256_of(file) or "", version)

    @contextmanager
    def _apart(self) -> Iterator[None]:
        """What it prints stays out of the JSON, and how it sets numpy's errors is undone."""
        with _ONE_AT_A_TIME, redirect_stdout(sys.stderr), np.errstate():
            if self._script is None:
                yield
            else:
                with self._beside(self._script):
                    yield

    @contextmanager
    def _beside(self, script: Path) -> Iterator[None]:
        """A script imports the files beside it, as they are now, and keeps them to itself."""
        folder = script.parent
        others = _take_modules(folder)
        sys.modules.update(self._modules)
        search, sys.path = sys.path, [str(folder), *sys.path]
        importlib.invalidate_caches()
        no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = no_bytecode
            # What it added itself is kept, for what it imports only when it is called.
            search += [entry for entry in sys.path if entry not in (str(folder), *search)]
            sys.path = search
            for name, module in _take_modules(folder).items():
                if name not in self._modules:
                    self._modules[name], path = module, Path(inspect.getfile(module))
                    watch.note(path)
                    self.helpers[path.relative_to(folder).as_posix()] = sha256_of(path) or ""
            for name in self._modules:
                sys.modules.pop(name, None)
            sys.modules.update(others)

    def _place(self, error: BaseException) -> str | None:
        """The last line of the lab's own code that an error came through."""
        own = {str(self._file), *(module.__file__ for module in self._modules.values())}
        lines = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        lines = [(file, line) for file, line in lines if file in own]
        if isinstance(error, SyntaxError) and error.filename:
            lines.append((error.filename, error.lineno))
        return f"{Path(lines[-1][0]).name}, line {lines[-1][1]}" if lines else None


def samples_of(recording: Recording) -> tuple[pd.DataFrame, float]:
    """A copy at even steps of the device's own rate, with NaN in its gaps; and that rate."""
    signals = [signal for signal in (recording.first("acc"), recording.first("gyr")) if signal]
    if not signals or not (rate_hz := signals[0].rate_hz) > 0:
        return pd.DataFrame(), 0.0
    starts_s, ends_s = zip(*(signal.span_s for signal in signals), strict=True)
    time_s = grid((max(starts_s), min(ends_s)), rate_hz)
    values = np.hstack([interpolate(signal.time_s, signal.values, time_s) for signal in signals])
    columns = [f"{signal.kind}_{axis}" for signal in signals for axis in "xyz"]
    return pd.DataFrame(values, pd.Index(time_s, name="time_s"), columns), rate_hz


def _take_modules(folder: Path) -> dict[str, ModuleType]:
    """Remove from Python's memory those that come from a folder's own files and packages."""
    names = {path.stem for path in folder.iterdir()} - {"syncsuite", "__main__"}
    taken = {}
    for name, module in list(sys.modules.items()):
        if (top := name.partition(".")[0]) in names:
            file = Path(getattr(module, "__file__", None) or "")
            if file.suffix == ".py" and folder / top in (file.with_suffix(""), *file.parents):
                taken[name] = sys.modules.pop(name)
    return taken


def _function_in(module: ModuleType, name: str, where: str) -> Callable[..., object]:
    function: Callable[..., object] | None = getattr(module, name, None)
    if not callable(function):
        defined = [own for own, value in vars(module).items() if inspect.isfunction(value)]
        remedy = suggest(name, defined) if defined else "Define it there."
        raise InputError(where, f"It has no function '{name}'.", remedy)
    return function


def _keywords_of(function: Callable[..., object], named: str) -> list[str]:
    """Those that it names. A parameter that it needs and cannot be given is refused."""
    signature = inspect.signature(function)
    asked = [name for name in list(signature.parameters)[1:] if name in KEYWORDS]
    try:
        signature.bind(None, **dict.fromkeys(asked))
    except TypeError as error:
        remedy = f"Let it take the samples, and then any of: {', '.join(KEYWORDS)}."
        raise InputError(named, f"It cannot be called: {error}.", remedy) from None
    return asked


def _told(error: BaseException) -> str:
    words = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split())
    return f"{type(error).__name__}: {words:.300}".rstrip(":. ") + "."
