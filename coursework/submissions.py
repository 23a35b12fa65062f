"""Find out who handed in what. Nothing here writes to a submission."""

import hashlib
import json
import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from coursework import CourseworkError
from coursework.sets import ProblemSet

_MOST_BYTES = 50_000_000
_LITTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class StudentCell:
    """What is kept of a submitted cell. Stored outputs and points are never read."""

    ids: tuple[str, ...]
    is_code: bool
    text: str
    pictures: tuple[tuple[str, str], ...] = ()
    """Pasted images, as (MIME type, base64)."""


@dataclass
class Submission:
    """One file, or the lack of one. ``cells`` is None if there is nothing to run."""

    student: str
    file: str
    problem_set: ProblemSet | None = None
    cells: list[StudentCell] | None = None
    fingerprint: str = ""
    notes: list[str] = field(default_factory=list)


def collect(folder: Path, problem_sets: list[ProblemSet]) -> list[Submission]:
    """At most one submission for each student and set, and the files left over.

    A student is a folder, searched to any depth, or a notebook named after them.
    """
    if not folder.is_dir():
        raise CourseworkError(f"{folder} is not a folder; unpack an archive first")
    groups = defaultdict(list)
    for entry in sorted(folder.iterdir()):
        if not _is_litter(Path(entry.name)):
            for found in _handed_in(entry, problem_sets):
                name = found.problem_set.name if found.problem_set else ""
                groups[found.student, name].append(found)
    if not groups:
        raise CourseworkError(f"{folder} holds no submissions")
    return [
        chosen
        for (_, name), group in sorted(groups.items())
        for chosen in ([_choose(group, name)] if name else group)
    ]


def _is_litter(path: Path) -> bool:
    return any(part.startswith(".") or part in _LITTER for part in path.parts)


def _name(text: str) -> str:
    """One spelling of a file's name, whichever system wrote its accents."""
    text = text.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return " ".join(unicodedata.normalize("NFC", text).split())


def _handed_in(entry: Path, problem_sets: list[ProblemSet]) -> list[Submission]:
    if not entry.is_dir():
        return [_read(entry, _name(entry.stem), _name(entry.name), problem_sets)]
    student, found = _name(entry.name), []
    for path in sorted(entry.rglob("*")):
        inside = path.relative_to(entry)
        if not path.is_dir() and not _is_litter(inside):
            one = _read(path, student, _name(inside.as_posix()), problem_sets)
            if one.problem_set and path.name != f"{one.problem_set.name}.ipynb":
                one.notes.append(
                    f"renamed: {one.file} is taken to be {one.problem_set.name}.ipynb"
                )
            found.append(one)
    return found or [Submission(student, "", notes=["the folder is empty"])]


def _read(
    path: Path, student: str, file: str, problem_sets: list[ProblemSet]
) -> Submission:
    found = Submission(student, file)
    if not re.search(r"\.ipynb|\.json$|^[^.]*$", path.name, re.IGNORECASE):
        found.notes.append(f"ignored: {file} is not a notebook")
        return found
    data = b""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise OSError("not an ordinary file of at most 50 MB")
        data = path.read_bytes()
        cells = [_cell(cell) for cell in json.loads(data)["cells"]]
    except OSError as error:
        found.notes.append(f"unreadable: {file}: {error.strerror or error}")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        found.notes.append(f"corrupt: {file} cannot be read as a notebook")
    else:
        ids = {name for cell in cells for name in cell.ids}
        best = max(problem_sets, key=lambda s: sum(c.id in ids for c in s.cells))
        if any(cell.id in ids for cell in best.cells):
            found.problem_set, found.cells = best, cells
        else:
            found.notes.append(f"unknown: {file} has none of a handout's cells")
    found.fingerprint = hashlib.sha256(data).hexdigest()
    for candidate in problem_sets:
        traces = (f'"{cell.id}"'.encode() in data for cell in candidate.cells)
        if not found.problem_set and (path.stem == candidate.name or any(traces)):
            found.problem_set = candidate
    return found


def _cell(cell: dict[str, Any]) -> StudentCell:
    """Ask as little as possible: a notebook that JupyterLab opens should be graded."""
    marking = (cell.get("metadata") or {}).get("nbgrader") or {}
    ids = marking.get("grade_id"), cell.get("id")
    return StudentCell(
        ids=tuple(name for name in ids if isinstance(name, str)),
        is_code=cell["cell_type"] == "code",
        text="".join(cell["source"]).encode(errors="replace").decode(),
        pictures=tuple(
            (mime, "".join(data))
            for bundle in (cell.get("attachments") or {}).values()
            for mime, data in bundle.items()
            if mime in ("image/png", "image/jpeg")
        ),
    )


def _choose(group: list[Submission], name: str) -> Submission:
    """Among files for the same set, the one to grade. Dates on files mean little."""
    readable = [one for one in group if one.cells is not None] or group
    named = [one for one in readable if Path(one.file).name == f"{name}.ipynb"]
    candidates = named or readable
    chosen = candidates[0]
    if len({one.fingerprint for one in candidates}) > 1:
        files = ", ".join(one.file for one in candidates)
        note = f"ambiguous: {files} are all {name}; keep one and grade again"
        return Submission(chosen.student, "", chosen.problem_set, notes=[note])
    for other in group:
        if other is not chosen:
            chosen.notes += other.notes if other.cells is None else []
            chosen.notes.append(f"ignored: {other.file}, in favour of {chosen.file}")
    return chosen
