"""A small problem set, and a course in which to hand it in and grade it."""

import copy
import csv
import io

import nbformat
import pytest

from coursework import gradebook, sets

SOLUTION = "### BEGIN SOLUTION\n    return {}\n    ### END SOLUTION"
HIDDEN = "### BEGIN HIDDEN TESTS\n{}\n### END HIDDEN TESTS"
TOY = [
    ("intro", "prompt", 0, "# Toy\n\nDouble $x$, and square it."),
    ("setup", "given", 0, "import math"),
    ("a-code", "code", 0, f"def double(x):\n    {SOLUTION.format('x + x')}"),
    (
        "a",
        "check",
        2,
        'assert double(1) == 2, "Try adding."\n'
        + HIDDEN.format("secret = 43210\nassert double(secret) == 86420"),
    ),
    ("b-code", "code", 0, f"def square(x):\n    {SOLUTION.format('math.pow(x, 2)')}"),
    (
        "b",
        "check",
        3,
        "assert square(2) == 4\n" + HIDDEN.format("assert square(111) == 12321"),
    ),
    ("c-question", "prompt", 0, "Why?"),
    ("c", "written", 4, "The model answer.\n\n**Rubric.** 4: any reason."),
]
RIGHT = {
    "a-code": "def double(x): return 2 * x",
    "b-code": "def square(x): return math.prod([x, x])",
    "c": "Because.",
}


def write_toy(folder, cells=TOY):
    notebook = nbformat.v4.new_notebook()
    for name, role, points, text in cells:
        code = role in ("given", "code", "check")
        cell = (nbformat.v4.new_code_cell if code else nbformat.v4.new_markdown_cell)(
            text
        )
        cell.id = f"toy-{name}"
        cell.metadata.nbgrader = {
            "schema_version": 3,
            "grade_id": cell.id,
            "grade": bool(points),
            "solution": role in ("code", "written"),
            "locked": role in ("prompt", "given", "check"),
            **({"points": points} if points else {}),
        }
        notebook.cells.append(cell)
    (folder / "toy").mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, folder / "toy" / "toy.ipynb")
    return sets.load(folder)


class Course:
    def __init__(self, folder, problem_sets, capsys):
        self.folder, self.book = folder / "handed in", folder / "book"
        self.sources = folder / "source"
        self.sheet = self.book / gradebook.SHEET
        self.sets, self.capsys = problem_sets, capsys

    def notebook(self, **changes):
        """The toy handout, right but for ``changes``. None deletes a cell."""
        notebook = copy.deepcopy(self.sets[0].handout)
        changes = RIGHT | {name.replace("_", "-"): v for name, v in changes.items()}
        for cell in notebook.cells:
            cell.source = changes.get(cell.id.removeprefix("toy-"), cell.source)
        notebook.cells = [cell for cell in notebook.cells if cell.source is not None]
        return notebook

    def hand_in(self, student, content=None, file="toy.ipynb", **changes):
        content = self.notebook(**changes) if content is None else content
        path = self.folder / student / file
        path.parent.mkdir(parents=True, exist_ok=True)
        text = (
            content if isinstance(content, bytes) else nbformat.writes(content).encode()
        )
        path.write_bytes(text)
        return path

    def revise(self, name, text):
        """Change one cell of the toy source."""
        cells = [(*c[:3], text if c[0] == name else c[3]) for c in TOY]
        self.sets = write_toy(self.sources, cells)

    def grade(self, seconds=60):
        """Grade, and return what was printed."""
        gradebook.grade(self.folder, self.book, self.sets, seconds)
        return self.capsys.readouterr().out

    def table(self, name):
        text = (self.book / name).read_text(encoding="utf-8-sig")
        delimiter = ";" if text.startswith("student;") else ","
        return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))

    def marks(self, column="total"):
        return {row["student"]: row[column] for row in self.table(gradebook.MARKS)}

    def enter(self, student, task, **cells):
        rows = self.table(gradebook.SHEET)
        (row,) = (r for r in rows if (r["student"], r["task"]) == (student, task))
        row.update(cells)
        self.save(rows)

    def save(self, rows, encoding="utf-8", **dialect):
        """Save the sheet as a spreadsheet would."""
        columns = list({name: None for row in rows for name in row})
        with self.sheet.open("w", encoding=encoding, errors="replace", newline="") as f:
            writer = csv.DictWriter(f, columns, **dialect)
            writer.writeheader()
            writer.writerows(rows)

    def feedback(self, student):
        (path,) = self.book.glob(f"feedback/*/{student}-*.html")
        return path.read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def toy(tmp_path_factory):
    return write_toy(tmp_path_factory.mktemp("source"))


@pytest.fixture(scope="session")
def problem_sets():
    return {problem_set.name: problem_set for problem_set in sets.load()}


@pytest.fixture
def course(tmp_path, toy, capsys):
    return Course(tmp_path, toy, capsys)
