"""Move each constant by 20 % either way, and show which of the scorecard's figures change.

Each measurement has a new process, in which the assignment is rewritten as its module is imported.
So the value reaches what imports it, is derived from it or has it as a default. No file changes.
"""

import ast
import dis
import hashlib
import pickle
import pkgutil
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType, FrameType
from typing import Any

import syncsuite

PACKAGE = "syncsuite.features"
SHARE = 0.2
#: What nobody tuned: a unit, the grid's rate, a test's protocol, and what papers define.
FACTS = re.compile(r"\.(PERCENT|RATE_HZ|TEST_S|FIVE|catalogue|norms)\b")
#: How many of the constants that changed most are named.
MOST = 10
#: A change is relative to at least this many of a figure's last digit, or rounding would rank high.
NEAR_ZERO = 20

#: Each figure's value, by its part, table, row and column.
Figures = dict[tuple[str, ...], str]


@dataclass(frozen=True)
class Constant:
    """One number of ``name``. ``place`` is the line and column at which it is written."""

    module: str
    name: str
    label: str
    place: tuple[int, int]
    value: float

    def moved(self) -> tuple[float, float]:
        if isinstance(self.value, int):
            step = max(1, round(SHARE * abs(self.value)))
            return self.value - step, self.value + step
        return self.value - SHARE * abs(self.value), self.value + SHARE * abs(self.value)


def constants(selection: str, package: str = PACKAGE) -> list[Constant]:
    """Those of a folder, a module or one name, such as ``tug``, or ``tug.turns.MIN_DEG``."""
    root, found = Path(import_module(package).__path__[0]), []
    for path in sorted(root.rglob("*.py")):
        own = ".".join(path.relative_to(root).with_suffix("").parts)
        module = f"{package}.{own}".removesuffix(".__init__")
        for name, index, number in _assigned(ast.parse(path.read_bytes())):
            label = f"{module}.{name}".removeprefix(f"{package}.")
            if f"{label}.".startswith(f"{selection}.") and not FACTS.search(f".{label}"):
                value = eval(ast.unparse(number), vars(import_module(module)))
                if isinstance(value, int | float) and value:
                    found.append(Constant(module, name, label + index, _place(number), value))
    return found


def _assigned(module: ast.Module) -> Iterator[tuple[str, str, ast.expr]]:
    for line in module.body:
        if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
            target = line.targets[0] if isinstance(line, ast.Assign) else line.target
            pairs = [(target, line.value)]
            if isinstance(target, ast.Tuple) and isinstance(line.value, ast.Tuple):
                pairs = list(zip(target.elts, line.value.elts, strict=True))
            for name, value in pairs:
                if isinstance(name, ast.Name) and name.id.isupper():
                    yield from ((name.id, *number) for number in _numbers(value))


def _numbers(value: ast.expr, index: str = "") -> Iterator[tuple[str, ast.expr]]:
    """Arithmetic is one number, and is none if it only combines other constants."""
    match value:
        case ast.Tuple(members) | ast.List(members) | ast.Dict(_, members):
            for position, member in enumerate(members):
                yield from _numbers(member, f"{index}[{position}]")
        case ast.Call(_, members, named):
            members = [*members, *(each.value for each in named)]
            yield from _numbers(members[0] if len(members) == 1 else ast.Tuple(members), index)
        case ast.Constant() | ast.UnaryOp() | ast.BinOp():
            written = (node.value for node in ast.walk(value) if isinstance(node, ast.Constant))
            if any(type(each) in (int, float) for each in written):
                yield index, value


def _place(number: ast.expr) -> tuple[int, int]:
    return number.lineno, number.col_offset


def report(chosen: Sequence[Constant], parts: Mapping[str, str]) -> Iterator[str]:
    """Lines, as they are measured. ``parts`` has each part's ``module:function``."""
    unread, idle, crashed = [], [], []
    sizes: dict[str, float] = {}
    with TemporaryDirectory() as folder:
        fresh = partial(_in_new_process, Path(folder))
        before, readers = fresh(_as_it_is, parts, chosen)
        for constant in chosen:
            own = {part: parts[part] for part in parts if constant in readers[part]}
            if not own:
                unread.append(constant.label)
                continue
            old = {key: value for key, value in before.items() if key[0] in own}
            for value in constant.moved():
                title = f"{constant.label} {constant.value:g} -> {value:g}"
                try:
                    new = fresh(_with_value, own, constant, value)
                except Exception as problem:
                    crashed.append(constant.label)
                    yield f"{title}: crashed with {problem!r}"
                    continue
                changes = _changes(old, new)
                yield f"{title}: {len(changes)} of {len(old)} figures changed"
                for key, (was, now) in changes.items():
                    yield f"    {' | '.join(key)}: {was} -> {now}"
                if changes:
                    size = sum(_size(*change) for change in changes.values())
                    sizes[constant.label] = max(size, sizes.get(constant.label, 0.0))
            if constant.label not in (*sizes, *crashed):
                idle.append(constant.label)
    most = sorted(sizes, key=lambda label: -sizes[label])[:MOST]
    for title, labels in {
        "Changed nothing": idle,
        "Never read": unread,
        "Crashed": list(dict.fromkeys(crashed)),
        "Changed most": [f"{label} ({sizes[label]:.2f})" for label in most],
    }.items():
        yield f"\n{title}: {', '.join(labels) or 'none'}"


def _changes(old: Figures, new: Figures) -> dict[tuple[str, ...], tuple[str, str]]:
    both = {key: (old.get(key, "absent"), new.get(key, "absent")) for key in old | new}
    return {key: (was, now) for key, (was, now) in both.items() if was != now}


def _size(was: str, now: str) -> float:
    """The largest relative change among a figure's numbers, up to 1. Other changes count as 1."""
    old, new = (re.findall(r"-?\d+\.?\d*", text) for text in (was, now))
    if len(old) != len(new) or not old:
        return 1.0
    floors = (NEAR_ZERO * 0.1 ** len(number.partition(".")[2]) for number in old)
    numbers = zip(map(float, old), map(float, new), floors, strict=True)
    return min(1.0, max(abs(a - b) / max(abs(a), abs(b), floor) for a, b, floor in numbers))


def _in_new_process(folder: Path, work: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn"), _read_once, (folder,)) as process:
        return process.submit(work, *arguments).result()


def _read_once(folder: Path) -> None:
    """Have the processes share the recordings. The readers know nothing of the features."""

    def read(*arguments: Any, **options: Any) -> Any:
        kept = folder / hashlib.sha256(repr((arguments, options)).encode()).hexdigest()
        if not kept.exists():
            recording = import_module("syncsuite.api.files").read(*arguments, **options)
            kept.write_bytes(pickle.dumps(recording))
        return pickle.loads(kept.read_bytes())

    syncsuite.read = read


def _compile_by(compiler: Callable[[Any], Any]) -> None:
    """Keep the features' loops from numba's files, which hold the constants' values."""
    module: Any = import_module("syncsuite.dsp.compiled")
    usual = module.compiled
    module.compiled = lambda loop: (compiler if PACKAGE in loop.__module__ else usual)(loop)


def _figures(parts: Mapping[str, str]) -> Figures:
    """A table's title may hold a count, so it is a figure, and the table goes by its number."""
    found: Figures = {}
    for part, function in parts.items():
        numbers: dict[str, int] = {}
        for figure in pkgutil.resolve_name(function)():
            title = figure.basis.data
            table = f"{numbers.setdefault(title, len(numbers) + 1)}. {re.split('[,:]', title)[0]}"
            found[part, table] = title
            found[part, table, figure.row, figure.column] = figure.value
    return found


def _as_it_is(
    parts: Mapping[str, str], chosen: Sequence[Constant]
) -> tuple[Figures, dict[str, set[Constant]]]:
    """The figures, and the constants that each part may have read.

    A part may use what an earlier one imported or cached, so it is given that one's constants too.
    """
    packages = {"datasets", *(constant.module.partition(".")[0] for constant in chosen)}
    lines: dict[tuple[str, CodeType], set[int]] = {}

    def enter(frame: FrameType, *_: object) -> Any:
        module = frame.f_globals.get("__name__", "")
        if module.partition(".")[0] not in packages:
            return None
        run = lines.setdefault((module, frame.f_code), set())

        def step(frame: FrameType, *_: object) -> Any:
            run.add(frame.f_lineno)
            return step

        return step

    _compile_by(lambda loop: loop)  # machine code cannot be traced
    figures: Figures = {}
    readers = {}
    for part, function in parts.items():
        sys.settrace(enter)
        figures |= _figures({part: function})
        sys.settrace(None)
        loads = {load for where, run in lines.items() for load in _loads(*where, run)}
        readers[part] = {constant for constant in chosen if _is_among(constant, loads)}
    return figures, readers


def _loads(module: str, code: CodeType, run: set[int]) -> Iterator[tuple[str, str]]:
    """Each name that these lines read, after the module if it is one of its globals."""
    for this, following in pairwise(dis.get_instructions(code)):
        if this.positions and this.positions.lineno in run:
            renamed = (following.opname, following.argval) != ("STORE_NAME", this.argval)
            if this.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield module, this.argval
            elif this.opname == "LOAD_ATTR" or (this.opname == "IMPORT_FROM" and renamed):
                yield "", this.argval


def _is_among(constant: Constant, loads: set[tuple[str, str]]) -> bool:
    def held_by(module: str) -> object:
        return getattr(sys.modules.get(module), constant.name, None)

    modules = (module for module, name in loads if name == constant.name)
    return any(not module or held_by(module) is held_by(constant.module) for module in modules)


def _with_value(parts: Mapping[str, str], constant: Constant, value: float) -> Figures:
    assert constant.module not in sys.modules, "It was imported before it could be moved."

    class Rewriter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            is_number = isinstance(node, ast.Constant | ast.UnaryOp | ast.BinOp)
            if is_number and isinstance(node, ast.expr) and _place(node) == constant.place:
                return ast.copy_location(ast.Constant(value), node)
            return self.generic_visit(node)

    class Loader(SourceFileLoader):
        def get_code(self, fullname: str) -> CodeType:  # neither reads nor writes a .pyc
            tree: Any = Rewriter().visit(ast.parse(self.get_data(self.path)))
            return compile(tree, self.path, "exec")

    class Finder:
        def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
            spec = PathFinder.find_spec(name, path) if name == constant.module else None
            if spec and spec.origin:
                spec.loader = Loader(name, spec.origin)
            return spec

    sys.meta_path.insert(0, Finder())
    _compile_by(lambda loop: import_module("numba").njit(loop))
    return _figures(parts)
