"""Put a student's answers into our own copy of a problem set, and run it.

A check earns its points only when the kernel reports that it passed. So deleting or
editing a check, or ending the kernel before it, gains nothing.
"""

from collections import defaultdict

from coursework import kernel
from coursework.results import Output, Part, Result
from coursework.sets import Cell, ProblemSet
from coursework.submissions import StudentCell


def mark(
    student: str, problem_set: ProblemSet, cells: list[StudentCell], seconds: float
) -> Result:
    """Run a submission, giving each cell at most ``seconds``."""
    parts, notes = _merge(problem_set, cells)
    result = Result(student, problem_set.name, parts, run_notes=notes)
    sources = {cell.id: cell.source for cell in problem_set.cells}
    with kernel.start(seconds) as python:
        for part in parts:
            if part.role not in ("given", "code", "check") or python.ended:
                continue
            outcome = python.run(part.text)
            part.outputs = outcome.outputs
            if part.role == "check":
                part.verdict = "The visible checks failed."
                if outcome.ok:
                    outcome = python.run_hidden(sources[part.id])
                    part.verdict = "The check passed, but failed with other parameters."
                if outcome.ok:
                    part.earned, part.verdict = part.points, "All checks passed."
            if outcome.trouble:
                part.verdict = f"This cell {outcome.trouble}."
                notes.append(f"stopped: {part.id} {outcome.trouble}")
        result.stopped_after = seconds if python.timeouts else None
    return result


def unmarked(student: str, problem_set: ProblemSet) -> Result:
    """The result of a submission that cannot be run: every part earns nothing."""
    return Result(student, problem_set.name, _merge(problem_set, [])[0])


def _merge(
    problem_set: ProblemSet, cells: list[StudentCell]
) -> tuple[list[Part], list[str]]:
    """The handout's cells in their order, with the student's answers and additions."""
    ours = {cell.id: cell for cell in problem_set.cells}
    theirs: dict[str, StudentCell] = {}
    added: dict[str, list[StudentCell]] = defaultdict(list)  # by the cell they follow
    last = ""
    for cell in cells:
        name = next((name for name in cell.ids if name in ours), None)
        if name and name not in theirs:
            theirs[name], last = cell, name
        elif cell.text.strip():
            added[last].append(cell)

    # Text added on either side of a written answer belongs to that answer.
    answers: dict[str, list[StudentCell]] = {}
    for before, one in zip(["", *ours], ours.values()):
        if one.role == "written":
            above = [cell for cell in added[before] if not cell.is_code]
            below = [cell for cell in added[one.id] if not cell.is_code]
            own = [theirs[one.id]] if one.id in theirs else []
            answers[one.id] = above + own + below
            for place in (before, one.id):
                added[place] = [cell for cell in added[place] if cell.is_code]

    parts = [_addition(cell, "the top") for cell in added[""]]
    changed = []
    for name, one in ours.items():
        text = theirs[name].text if name in theirs else None
        edited = text is None or text.split() != one.handout.split()
        if one.role == "written":
            parts.append(_written(one, answers[name], _attempted(parts, ours)))
        elif one.role == "code":
            parts.append(Part("code", name, text or ""))
        elif one.role == "check":
            changed += [name] if edited else []
            parts.append(
                Part("check", name, one.handout, [], one.points, 0.0, "Not run.")
            )
        else:
            parts.append(Part(one.role, name, one.handout))
            if text and edited:  # it may hold an import or an answer
                parts.append(_addition(theirs[name], name))
        parts += [_addition(cell, name) for cell in added[name]]
    notes = [f"restored: edited or deleted checks {', '.join(changed)}"]
    return parts, notes if changed else []


def _addition(cell: StudentCell, place: str) -> Part:
    role = "code" if cell.is_code else "remark"
    return Part(role, f"a cell added below {place}", cell.text, _pictures([cell]))


def _attempted(parts: list[Part], ours: dict[str, Cell]) -> bool:
    """Whether the student wrote anything since the last question or marked part."""
    for part in reversed(parts):
        if part.role == "prompt" or part.points:
            break
        stub = ours[part.id].handout if part.id in ours else ""
        theirs = part.role in ("code", "remark")
        if theirs and part.text.split() not in ([], stub.split()):
            return True
    return False


def _written(question: Cell, cells: list[StudentCell], attempted: bool) -> Part:
    texts = [cell.text.strip() for cell in cells]
    text = "\n\n".join(text for text in texts if text not in ("", question.handout))
    part = Part("written", question.id, text, _pictures(cells), question.points)
    if not text and attempted:  # a plot, say, or an answer typed into the question
        part.verdict = "The answer's cell is blank, but there is work above it."
    elif not text:
        part.earned, part.verdict = 0.0, "No answer was found."
    return part


def _pictures(cells: list[StudentCell]) -> list[Output]:
    return [Output(*picture) for cell in cells for picture in cell.pictures]
