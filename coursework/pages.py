"""A feedback page for each student, and a page of written answers for the marker."""

import os
import re
from html import escape
from pathlib import Path
from urllib.parse import quote

from coursework import typeset
from coursework.results import Output, Part, Result
from coursework.sets import ProblemSet
from coursework.sheet import Entry

_STYLE = (Path(__file__).parent / "pages.css").read_text(encoding="utf-8")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def feedback(result: Result, entries: dict[str, Entry]) -> str:
    """The student's notebook as it ran, with marks and comments by part."""
    graded = [part for part, _ in result.graded()]
    total = sum(entries[part.id].mark or 0 for part in graded)
    rows = "".join(
        f'<tr><td><a href="#{escape(part.id)}">{escape(part.id)}</a></td>'
        f"<td>{_score(part, entries[part.id])}</td>"
        f"<td>{_verdict(part, entries[part.id])}</td></tr>"
        for part in graded
    )
    waiting = any(entries[part.id].mark is None for part in graded)
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    head = (
        f"<h1>{escape(result.student)}: {escape(result.set)}</h1>"
        f'<p class="total">{total:g} of {sum(part.points for part in graded):g} points'
        f"{' so far: some answers are still to be marked' * waiting}</p>"
        + (f'<ul class="notes">{notes}</ul>' if notes else "")
        + f"<table><tr><th>Part</th><th>Points</th><th>Result</th></tr>{rows}</table>"
    )
    body = "\n".join(_part(part, entries.get(part.id)) for part in result.parts)
    return _page(f"{result.student}: {result.set}", f"{head}\n<hr>{body}")


def answers(problem_set: ProblemSet, results: list[tuple[Result, str]]) -> str:
    """Each written question with its rubric, and then every student's answer.

    ``results`` pairs each result with the relative address of its feedback page.
    """
    body = [
        f"<h1>Written answers: {escape(problem_set.name)}</h1>",
        '<p class="notes">This page holds model answers. It is not for students.</p>',
    ]
    question = ""
    for cell in problem_set.cells:
        if cell.role == "prompt":
            question = re.sub("(?m)^#+ ", "### ", cell.handout)
        elif cell.role == "written":
            body += [
                f"<h2>{escape(cell.id)}, out of {cell.points:g}</h2>",
                typeset.markdown(question),
                f'<div class="mark full">{typeset.markdown(cell.source)}</div>',
                *(_reply(result, cell.id, address) for result, address in results),
            ]
    return _page(f"Written answers: {problem_set.name}", "\n".join(body))


def _reply(result: Result, name: str, address: str) -> str:
    """A student's answer, after what their code showed for the same question."""
    shown: list[Output] = []
    for part in result.parts:
        if part.id == name and part.earned is None:
            link = f"{quote(os.fsencode(address))}#{quote(name)}"
            heading = f'<h3><a href="{link}">{escape(result.student)}</a></h3>'
            answer = _answer(part) if part.text else f"<p>{escape(part.verdict)}</p>"
            return heading + "".join(map(_output, shown)) + answer
        shown = [] if part.role == "prompt" else shown + part.outputs
    return ""


def _page(title: str, body: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{_STYLE}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


def _part(part: Part, entry: Entry | None) -> str:
    if part.role == "prompt":
        return typeset.markdown(part.text)
    if part.role in ("written", "remark"):
        shown = _answer(part) if part.text else ""
    else:
        shown = f'<pre class="{escape(part.role)}">{escape(part.text)}</pre>' * bool(
            part.text
        )
        shown += "".join(map(_output, part.outputs))
    if entry is None:
        return shown + f'<p class="notes">{escape(part.verdict)}</p>' * bool(
            part.verdict
        )
    style = (
        "" if entry.mark is None else "full" if entry.mark == part.points else "short"
    )
    return (
        f'<section id="{escape(part.id)}">{shown}<p class="mark {style}">'
        f"<b>{_score(part, entry)}</b> {_verdict(part, entry)}</p></section>"
    )


def _answer(part: Part) -> str:
    pictures = "".join(map(_output, part.outputs))
    return f'<div class="answer">{typeset.plain(part.text)}{pictures}</div>'


def _score(part: Part, entry: Entry) -> str:
    return f"{'?' if entry.mark is None else f'{entry.mark:g}'} / {part.points:g}"


def _verdict(part: Part, entry: Entry) -> str:
    said = [escape(part.verdict)]
    if entry.mark is None:
        said.append("Not yet marked.")
    elif entry.by_instructor:
        said.append("Marked by your instructor.")
    if entry.comment:
        said.append(f'<span class="comment">{typeset.plain(entry.comment)}</span>')
    return " ".join(filter(None, said))


def _output(output: Output) -> str:
    if output.kind in ("image/png", "image/jpeg", "image/svg+xml"):
        data = re.sub(r"[^A-Za-z0-9+/=]", "", output.data)
        return f'<img alt="A figure" src="data:{output.kind};base64,{data}">'
    text = re.sub(r"\x1b\[[0-9;]*[A-Za-z]", "", output.data)
    style = "error" if output.kind == "error" else "output"
    return f'<pre class="{style}">{escape(text)}</pre>'
