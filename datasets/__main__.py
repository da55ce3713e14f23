"""Measure the figures that the manual states, or check the folder of data sets."""

import argparse
import sys
import time
from collections.abc import Sequence

from datasets import manifest, moved, scorecard


def check() -> bool:
    """Whether every listed file is there, as it was when the figures were measured."""
    complaints = [list(manifest.complaints(each)) for each in manifest.sets()]
    for lines in filter(None, complaints):
        print(*lines, sep="\n")
    whole = f"{complaints.count([])} of {len(complaints)} sets are complete and unchanged"
    print(f"{whole} in {manifest.root()}. {manifest.SETTING} names the folder.")
    return not any(complaints)


def measure(parts: Sequence[str], write: bool) -> bool:
    """Whether every part could be measured."""
    for each in manifest.sets():
        if each.differing():
            print(f"Files of {each.folder} differ, and so may its figures.", file=sys.stderr)
    complete = True
    for part in parts:
        start_s = time.monotonic()
        try:
            tables = scorecard.measured(part)
        except (manifest.MissingSetError, ModuleNotFoundError) as problem:
            print(f"{part} was not measured: {problem}", file=sys.stderr)
            complete = False
            continue
        print(f"## {part} ({time.monotonic() - start_s:.0f} s)\n\n{tables}\n", flush=True)
        if write:
            scorecard.write(part, tables)
    return complete


def move(chosen: Sequence[moved.Constant], parts: Sequence[str]) -> bool:
    """Whether the parts could be measured as they are."""
    functions = {part: f"{scorecard.__name__}.{scorecard.PARTS[part]}" for part in parts}
    try:
        for line in moved.report(chosen, functions):
            print(line, flush=True)
    except (manifest.MissingSetError, ModuleNotFoundError) as problem:
        print(f"Nothing was measured: {problem}", file=sys.stderr)
        return False
    return True


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m datasets", description=__doc__, epilog=f"Parts: {', '.join(scorecard.PARTS)}."
    )
    parser.add_argument(
        "parts", nargs="*", help="such as tug-real, or tug for all that begin so; by default all"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--write", action="store_true", help="put the figures into docs/")
    mode.add_argument("--check", action="store_true", help="only list missing and changed files")
    mode.add_argument(
        "--move",
        metavar="NAME",
        help="show what changes with each constant 20 %% lower and higher; NAME is a folder, "
        "module or constant of syncsuite/features, such as walk.trunk.steps",
    )
    arguments = parser.parse_args(words)
    parts = [] if arguments.parts else list(scorecard.PARTS)
    for name in arguments.parts:
        named = [part for part in scorecard.PARTS if f"{part}-".startswith(f"{name}-")]
        parts += named or parser.error(f"There is no part {name}. --help lists them.")
    if arguments.move is not None:
        if any(part.startswith("speed") for part in parts):
            parser.error("Name the parts for --move, without speed: its figures always change.")
        if not (chosen := moved.constants(arguments.move)):
            parser.error(f"syncsuite/features has no constant to move in {arguments.move}.")
        return 0 if move(chosen, parts) else 1
    return 0 if (check() if arguments.check else measure(parts, arguments.write)) else 1


if __name__ == "__main__":
    sys.exit(main())
