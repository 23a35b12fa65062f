"""The grade book: a folder of results, the marking sheet, and what is made of them."""

import os
import re
import time
from pathlib import Path

from coursework import (
    CourseworkError,
    marking,
    pages,
    results,
    sheet,
    submissions,
    tables,
)
from coursework.results import Result
from coursework.sets import ProblemSet
from coursework.sheet import Entry
from coursework.submissions import Submission

SHEET = "marking-sheet.csv"
MARKS = "marks.csv"
_COLUMNS = ["student", "set", "code", "written", "total", "out_of", "todo", "notes"]


def grade(
    folder: Path, book: Path, problem_sets: list[ProblemSet], seconds: float = 60.0
) -> None:
    """Grade whatever in ``folder`` is new or has changed, and rewrite the reports."""
    _check_places(folder, book)
    found = submissions.collect(folder, problem_sets)
    stored = [results.read(path) for path in sorted(book.glob("results/*/[!.]*.json"))]
    known = {(result.student, result.set): result for result in stored}
    sheet.read(book / SHEET).update(stored)  # fail now, not after an hour's grading
    notices = _missing_marks(book)

    (book / "results").mkdir(parents=True, exist_ok=True)
    if not (book / ".gitignore").exists():
        _write(book / ".gitignore", "*\n")
    leftovers = [one for one in found if one.problem_set is None]
    for one in found:
        if problem_set := one.problem_set:
            earlier = known.get((one.student, problem_set.name))
            result = _result(one, problem_set, earlier, seconds)
            known[one.student, result.set] = result
            _write(book / "results" / f"{_stem(result)}.json", results.dumps(result))
            notes = result.notes
            if earlier and earlier.automatic != result.automatic:
                change = f"from {earlier.automatic:g} to {result.automatic:g}"
                notes.append(f"regraded: the automatic total went {change}")
            notices += [f"{one.student}, {result.set}: {note}" for note in notes]
    notices += [f"{one.student}: {note}" for one in leftovers for note in one.notes]

    ordered = sorted(known.values(), key=lambda r: (r.set, r.student.casefold()))
    marking_sheet = sheet.read(book / SHEET)  # it may have been saved meanwhile
    entries = marking_sheet.update(ordered)
    _write_with_backups(book / SHEET, marking_sheet.dumps())
    _report(book, problem_sets, ordered, entries, leftovers)

    if notices := notices + marking_sheet.notices:
        print("\nFor your attention:", *(f"  {_safe(n)}" for n in notices), sep="\n")
    todo = sum(bool(entry.todo) for entry in entries.values())
    print(f"\nMarks: {book / MARKS}\nFeedback: {book / 'feedback'}")
    print(f"Rows to mark or recheck in {book / SHEET}: {todo}")


def _check_places(folder: Path, book: Path) -> None:
    inner, outer = folder.resolve(), book.resolve()
    if outer.is_relative_to(inner) or inner.is_relative_to(outer):
        raise CourseworkError(
            f"the submissions ({folder}) and the grade book ({book}) need separate "
            "folders, neither inside the other"
        )
    if outer.is_relative_to(Path(__file__).resolve().parent.parent / "_build"):
        raise CourseworkError(f"`make clean` would delete a grade book in {book}")
    ours = (book / "results").is_dir() or (book / SHEET).exists()
    others = [path for path in book.glob("*") if path.name != ".DS_Store"]
    if others and not ours:
        raise CourseworkError(
            f"{book} holds other files: give the grade book a new or empty folder"
        )


def _missing_marks(book: Path) -> list[str]:
    """Warnings that the instructor's marks may be somewhere that is not read."""
    if not (book / SHEET).exists():
        lost = (
            f"{SHEET} was missing, so it has been begun again. See {book / 'backups'}"
        )
        return [lost] if (book / MARKS).exists() else []
    return [
        f"{path.name} is not read: to use its marks, save it as {SHEET}"
        for path in sorted(book.glob("marking-sheet*"))
        if path.name != SHEET
    ]


def _result(
    one: Submission, problem_set: ProblemSet, earlier: Result | None, seconds: float
) -> Result:
    notes = one.notes
    fingerprint = results.digest(one.fingerprint, problem_set.fingerprint)
    if one.cells is None and earlier and earlier.fingerprint:
        result, notes = earlier, [*notes, "the marks are those of an earlier file"]
    elif one.cells is None:
        result = marking.unmarked(one.student, problem_set)
    elif (
        earlier
        and earlier.fingerprint == fingerprint
        and seconds <= (earlier.stopped_after or seconds)
    ):
        result = earlier
    else:
        print(f"Running {_safe(one.student)}, {problem_set.name}", flush=True)
        result = marking.mark(one.student, problem_set, one.cells, seconds)
        result.fingerprint = fingerprint
    result.file_notes = notes
    return result


def _report(
    book: Path,
    problem_sets: list[ProblemSet],
    ordered: list[Result],
    entries: dict[str, Entry],
    leftovers: list[Submission],
) -> None:
    rows = [_COLUMNS]
    for result in ordered:
        parts = [part for part, _ in result.graded()]
        own = {
            p.id: entries[sheet.key(result.student, result.set, p.id)] for p in parts
        }
        code, written = (
            sum(own[part.id].mark or 0 for part in parts if part.role == role)
            for role in ("check", "written")
        )
        todo = sum(bool(entry.todo) for entry in own.values())
        numbers = code, written, code + written, sum(p.points for p in parts), todo
        notes = "; ".join(result.notes)
        rows.append([result.student, result.set, *(f"{x:g}" for x in numbers), notes])
        _write(book / "feedback" / f"{_stem(result)}.html", pages.feedback(result, own))
    # A stray file gets a row only if its owner would otherwise have none.
    students = {result.student for result in ordered}
    for one in leftovers:
        if one.student not in students:
            rows.append([one.student, *[""] * 6, "; ".join(one.notes)])
    text = tables.dumps([tables.as_text(cell) for cell in row] for row in rows)
    _write_with_backups(book / MARKS, text)

    for problem_set in problem_sets:
        chosen = [result for result in ordered if result.set == problem_set.name]
        if linked := [(one, f"../feedback/{_stem(one)}.html") for one in chosen]:
            page = pages.answers(problem_set, linked)
            _write(book / "answers" / f"{problem_set.name}.html", page)


def _stem(result: Result) -> str:
    """``SET/STUDENT-CODE``. The code parts names that a file system would confuse."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]|^\.', "_", result.student)[:50]
    name = os.fsdecode(name.encode())  # UTF-8 on disk, whatever the locale
    return f"{result.set}/{name}-{results.digest(result.student)[:6]}"


def _safe(text: str) -> str:
    """Text that cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _write(path: Path, text: str) -> None:
    """Replace a file in one step, so that an interruption cannot leave half of it."""
    data = text.encode(errors="replace")
    if path.exists() and path.read_bytes() == data:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _write_with_backups(path: Path, text: str) -> None:
    """Replace a file, and keep a dated copy of the old version and of the new."""
    folder = path.parent / "backups"
    folder.mkdir(exist_ok=True)
    old = [path.read_bytes()] if path.exists() else []
    for data in [*old, text.encode(errors="replace")]:
        ending = f"{results.digest(data.hex())[:12]}{path.suffix}"
        if not any(folder.glob(f"*-{ending}")):
            name = f"{path.stem}-{time.strftime('%Y-%m-%d-%H%M%S')}-{ending}"
            (folder / name).write_bytes(data)
    _write(path, text)
