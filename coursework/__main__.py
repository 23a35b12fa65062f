"""The commands behind `make coursework` and `make grade`."""

import argparse
import io
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from coursework import CourseworkError, gradebook, sets

ROOT = Path(__file__).resolve().parent.parent


def _folder(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError(
            "name a folder, as in: make grade SUBMISSIONS=~/submissions"
        )
    return Path(text).expanduser()


def _seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {text!r}")
    return value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m coursework")
    commands = parser.add_subparsers(dest="command", required=True)
    release = commands.add_parser("release", help="write the handouts")
    release.add_argument(
        "--to",
        type=_folder,
        default=ROOT / "_build" / "coursework",
        help="where to write them (default: _build/coursework)",
    )
    grade = commands.add_parser("grade", help="run and mark a folder of submissions")
    grade.add_argument(
        "folder", type=_folder, help="holds a folder or a notebook for each student"
    )
    grade.add_argument(
        "--gradebook",
        type=_folder,
        default=os.environ.get("GRADEBOOK") or ROOT / "gradebook",
        help="where marks and feedback are kept (default: $GRADEBOOK, or gradebook)",
    )
    grade.add_argument(
        "--cell-seconds",
        type=_seconds,
        default=os.environ.get("CELL_SECONDS") or 60.0,
        help="how long one cell may run (default: $CELL_SECONDS, or 60)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    """Run one command. A faulty submission is reported, and is not a failure."""
    args = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may be in any script
    try:
        if args.command == "release":
            for path in sets.release(sets.load(), args.to):
                print(path)
        else:
            gradebook.grade(args.folder, args.gradebook, sets.load(), args.cell_seconds)
    except (CourseworkError, OSError) as error:
        sys.exit(f"Cannot {args.command}: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. Run the command again to carry on.")


if __name__ == "__main__":
    main()
