"""Submissions good, bad and broken, run in real kernels."""

import base64
import json
import re
import unicodedata
from xml.etree import ElementTree

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from coursework import CourseworkError, gradebook, kernel, typeset
from coursework.__main__ import ROOT, main

WRONG = "def double(x): return 2"


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def test_grading_again_runs_nothing_and_changes_nothing(course):
    course.hand_in("Ann", setup="import math; open('toy.ipynb', 'w').close()")
    submitted = snapshot(course.folder)
    assert "Running Ann" in course.grade()
    assert course.marks() == {"Ann": "5"}
    assert course.marks("todo") == {"Ann": "1"}
    book = snapshot(course.book)
    assert "Running" not in course.grade()
    assert snapshot(course.book) == book
    assert snapshot(course.folder) == submitted


def test_work_above_a_blank_answer_is_left_for_the_instructor(course):
    notebook = course.notebook(c="YOUR ANSWER HERE")
    course.hand_in("Blank", notebook)
    notebook.cells.insert(-1, new_code_cell("print('an estimate of', 6 * 7)"))
    course.hand_in("Coder", notebook)
    course.hand_in("Inline", c="", c_question="Why? Because.")
    course.grade()
    assert course.marks("todo") == {"Blank": "0", "Coder": "1", "Inline": "1"}
    answers = (course.book / "answers" / "toy.html").read_text(encoding="utf-8")
    assert "an estimate of 42" in answers
    assert "Blank" not in answers


@pytest.mark.parametrize("dollars", ["", "$$"])
@pytest.mark.parametrize("name", ["align", "align*", "equation"])
def test_an_environment_is_typeset_with_or_without_dollars(name, dollars):
    page = typeset.plain(
        f"So {dollars}\\begin{{{name}}}\nx = 1\n\\end{{{name}}}{dollars}"
    )
    assert page.startswith('So <math display="block">')
    assert page.endswith("</math>")
    assert "<mi>x</mi>" in page


def test_a_corrected_source_regrades(course):
    course.hand_in("Ann", a_code=WRONG)
    course.grade()
    assert course.marks() == {"Ann": "3"}
    course.revise("a", 'assert double(1) == 2, "Try adding."')
    assert "Ann, toy: regraded: the automatic total went from 3 to 5" in course.grade()
    assert course.marks() == {"Ann": "5"}


def test_tampering_with_checks_gains_nothing(course):
    course.hand_in("edits", a_code=WRONG, a="pass")
    course.hand_in("deletes", a_code=WRONG, a=None)
    silence = "get_ipython().showtraceback = lambda *a, **k: None"
    course.hand_in("silences", a_code=f"{WRONG}\n{silence}")
    inflated = course.notebook(a_code=WRONG)
    inflated.cells[5].metadata.nbgrader.points = 100
    inflated.cells.append(json.loads(json.dumps(inflated.cells[5])) | {"id": "copy"})
    course.hand_in("inflates", json.dumps(inflated).encode())
    report = course.grade()
    assert set(course.marks().values()) == {"3"}
    assert "edits, toy: restored" in report
    assert "deletes, toy: restored" in report


@pytest.mark.parametrize("code", ["exit()", "import os; os._exit(0)"])
def test_ending_the_kernel_keeps_only_what_was_earned(course, code):
    course.hand_in("Ann", b_code=code)
    assert "Ann, toy: stopped: toy-b-code ended the kernel" in course.grade()
    assert course.marks() == {"Ann": "2"}


def test_leaving_inside_a_check_is_not_passing_it(course):
    course.hand_in("Ann", a_code="def double(x): raise SystemExit(0)")
    course.hand_in("Bob", a_code="def double(x): return 2 if x == 1 else input()")
    course.grade()
    assert course.marks() == {"Ann": "3", "Bob": "3"}


def test_endless_loops_are_stopped_and_named(course):
    course.hand_in("Ann", a_code="def double(x):\n    while True: print(x)")
    deaf = "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n"
    course.hand_in("Bob", b_code=deaf + "while True: time.sleep(1)")
    course.hand_in("Cy")
    report = course.grade(seconds=3)
    assert "Ann, toy: stopped: toy-a was stopped after 3 s" in report
    assert "Bob, toy: stopped: toy-b-code was stopped after 3 s, and no later" in report
    assert course.marks() == {"Ann": "3", "Bob": "2", "Cy": "5"}
    assert len(course.feedback("Ann")) < 20_000


def test_a_longer_limit_reruns_only_those_that_were_stopped(course):
    slow = "import time; time.sleep(4)\ndef double(x): return 2 * x"
    course.hand_in("Ann", a_code=slow)
    course.hand_in("Bob")
    course.grade(seconds=3)
    assert course.marks() == {"Ann": "3", "Bob": "5"}
    assert re.findall("Running (.*),", course.grade(seconds=60)) == ["Ann"]
    assert "Running" not in course.grade(seconds=3)
    assert course.marks() == {"Ann": "5", "Bob": "5"}


def test_a_loop_that_fills_memory_is_stopped(course, monkeypatch):
    monkeypatch.setattr(kernel, "MOST_MEMORY", 200_000_000)
    course.hand_in("Ann", b_code="import time; x = b'x' * 250_000_000; time.sleep(30)")
    assert "Ann, toy: stopped: toy-b-code took more than 0.2 GB" in course.grade()
    assert course.marks() == {"Ann": "2"}


def test_honest_untidiness_costs_nothing(course):
    notebook = course.notebook(
        setup="import math, warnings",
        a_code="def double(x):\n    warnings.warn('mind'); return twice * x",
        b="",
        c="YOUR ANSWER HERE",
    )
    notebook.cells[2:2] = [new_code_cell("twice = 2"), new_code_cell("1 / 0")]
    notebook.cells += [new_code_cell("twice = 9"), new_markdown_cell("Down here.")]
    notebook.metadata.kernelspec = {"name": "my-own", "display_name": "Mine"}
    for cell in notebook.cells:
        cell.metadata.clear()
    course.hand_in("Ann", json.dumps(notebook).encode("utf-16"))
    course.grade()
    assert course.marks() == {"Ann": "5"}
    assert course.marks("todo") == {"Ann": "1"}
    assert "Down here." in course.feedback("Ann")


def test_faulty_files_are_named_and_the_rest_graded(course):
    good = course.hand_in("renamed", file="deep/final (2).ipynb").read_bytes()
    course.hand_in("renamed", b"junk", file=".ipynb_checkpoints/toy.ipynb")
    course.hand_in("cut short", good[:900], file="mine.ipynb")
    course.hand_in("empty file", b"")
    course.hand_in("not cells", b'{"cells": [3]}')
    course.hand_in("stranger", b'{"cells": []}', file="other.ipynb")
    course.hand_in("printed", b"%PDF", file="toy.pdf")
    course.hand_in("twice", file="one.ipynb")
    course.hand_in("twice", file="two.ipynb", a_code=WRONG)
    (course.folder / "nothing").mkdir()
    report, notes = course.grade(), course.marks("notes")
    for student, word in {
        "renamed": "renamed",
        "cut short": "corrupt",
        "empty file": "corrupt",
        "not cells": "corrupt",
        "stranger": "unknown",
        "printed": "ignored",
        "twice": "ambiguous",
        "nothing": "the folder is empty",
    }.items():
        assert re.search(f"{student}(, toy)?: {word}", report)
        assert notes[student].startswith(word)
    totals = course.marks()
    assert totals.pop("renamed") == "5"
    assert set(totals.values()) == {"", "0"}
    assert "corrupt" in course.feedback("cut short")


def test_the_rightly_named_file_is_preferred(course):
    course.hand_in("Ann")
    course.hand_in("Ann", file="draft.ipynb", a_code=WRONG)
    assert "ignored: draft.ipynb, in favour of toy.ipynb" in course.grade()
    assert course.marks() == {"Ann": "5"}


def test_names(course):
    course.hand_in(unicodedata.normalize("NFD", "Zoë de la Peña"))
    course.hand_in("", file="=SUM(1,2) [x].ipynb")
    course.hand_in("a;=1+1", b"")
    course.grade()
    assert course.marks() == {
        "Zoë de la Peña": "5",
        "'=SUM(1,2) [x]": "5",
        "a;'=1+1": "0",
    }
    assert {row["student"] for row in course.table(gradebook.SHEET)} == set(
        course.marks()
    )
    assert "<h1>Zoë de la Peña" in course.feedback("Zoë de la Peña")


def test_feedback_gives_hints_but_no_hidden_check(course):
    course.hand_in(
        "Ann",
        a_code="def double(x):\n    print('got', x)\n    return {1: 2}[x]",
        b_code="print(In, dir())\ndef square(x): return 4",
    )
    course.hand_in("Bob", a_code="def double(x): return 0")
    course.grade()
    assert course.marks() == {"Ann": "0", "Bob": "3"}
    assert "got 1" in course.feedback("Ann")
    assert "failed with other parameters" in course.feedback("Ann")
    assert "AssertionError: Try adding." in course.feedback("Bob")
    for student in ("Ann", "Bob"):
        secrets = r"43210\b|86420\b|12321\b|secret|x \+ x|model answer|Rubric"
        assert not re.search(secrets, course.feedback(student))


def test_a_students_text_stays_text(course):
    markup = "<script>f()</script><img src=x> [link](page.html)"
    maths = r"$\text{<script>f()</script>} \href{page.html}{y}$ $\frac{$"
    shown = f"from IPython.display import HTML\nprint({markup!r})\nHTML({markup!r})"
    course.hand_in("<i>Ann", a_code=shown, c=f"{markup} {maths} $x^2$")
    course.grade()
    course.enter("<i>Ann", "toy-c", comment="<b>1 < 2")
    course.grade()
    answers = (course.book / "answers" / "toy.html").read_text(encoding="utf-8")
    for page in (course.feedback("_i_Ann"), answers):
        assert not re.search(r'<script|<img|<i>|<b>1|href="page', page)
        assert "&lt;script&gt;f()&lt;/script&gt;&lt;img src=x&gt; [link]" in page
        assert "<msup><mi>x</mi><mn>2</mn></msup>" in page
    assert "Rubric" in answers


def test_figures_and_pasted_pictures_are_shown(course):
    notebook = course.notebook(c="![my working](attachment:photo.png)")
    notebook.cells[-1].attachments = {"photo.png": {"image/png": 'AAAA"<'}}
    draw = "from hhsis.book import axes, show\naxes().plot([1, 2]); show('A', 'B')"
    notebook.cells.insert(-1, new_code_cell(f"{draw}\naxes().plot([2, 1])"))
    course.hand_in("Ann", notebook)
    course.grade()
    answers = (course.book / "answers" / "toy.html").read_text(encoding="utf-8")
    for page in (course.feedback("Ann"), answers):
        kinds = re.findall(r'src="data:image/(\w+)[^"<>]*">', page)
        assert kinds == ["svg", "png", "png"]
    drawing = base64.b64decode(re.findall('xml;base64,(.*?)"', answers)[0])
    assert ElementTree.fromstring(drawing).tag == "{http://www.w3.org/2000/svg}svg"


def test_unsafe_places_are_refused(course, tmp_path):
    course.hand_in("Ann")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "marks.csv").write_text("my own")
    for book, why in [
        (course.folder / "book", "separate folders"),
        (tmp_path, "separate folders"),
        (ROOT / "_build" / "book", "make clean"),
        (tmp_path / "mine", "holds other files"),
    ]:
        with pytest.raises(CourseworkError, match=why):
            gradebook.grade(course.folder, book, course.sets)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([""], "SUBMISSIONS="),
        (["no such folder"], "is not a folder"),
        (["x", "--cell-seconds", "nan"], "above 0"),
    ],
)
def test_the_command_explains_bad_arguments(arguments, message, capsys, tmp_path):
    with pytest.raises(SystemExit) as stop:
        main(["grade", *arguments, "--gradebook", str(tmp_path / "book")])
    assert message in f"{stop.value}{capsys.readouterr().err}"
    assert not (tmp_path / "book").exists()
