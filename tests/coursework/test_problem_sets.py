"""The four problem sets: what students get, and what their checks accept."""

import ast
import contextlib
import copy
import csv
import json
import pickle
import re
import runpy
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pytest

from coursework import CourseworkError, sets
from coursework.__main__ import ROOT, main

NAMES = ["ps1", "ps2", "ps3", "ps4"]
OTHER_METHODS = runpy.run_path(str(Path(__file__).with_name("other_methods.py")))
HIDDEN = re.compile("### BEGIN (?:SOLUTION|HIDDEN TESTS)(.*?)### END", re.DOTALL)

# For each check: a piece of its solution, and what a student might write instead.
MISTAKES = {
    "ps1-1a": [("beta - intercept", "-intercept")],
    "ps1-2": [("-np.log(1 - cleared)", "cleared"), ("(1 - level)", "level")],
    "ps1-3a": [
        ("np.prod(factors) ** (1 / len(factors))", "factors.mean()"),
        ("1 / len(factors)", "1 / 2"),
    ],
    "ps1-4a": [("if level > c", "if level > 0"), ("kappa - a - 2", "kappa - 2")],
    "ps1-5": [("1 + beta - kappa", "beta")],
    "ps1-6a": [
        ("max(0.0, ", "max(-9, "),
        ("decay / (1 - p)", "decay / (p or 1)"),
        (" * T)", ")"),
    ],
    "ps2-1": [
        ("gamma * p / ((1 - p) * (n - 1))", "p"),
        ("gamma * p", "p"),
        ("(n - 1))", "n)"),
    ],
    "ps2-2a": [("((k + 1) * gamma)", "(k + 1)"), ("(k + 1) * gamma", "k * gamma")],
    "ps2-3a": [
        ("(n * weights.sum())", "weights.sum()"),
        ("b * f", "b * n * f"),
        (" * gamma", ""),
    ],
    "ps2-4": [
        ("(P[1] + 2 * P[2]) / 2", "P[1] + 2 * P[2]"),
        ("2 * f * (1 - f)", "f * (1 - f)"),
    ],
    "ps2-5b": [
        ("2 * (b + gamma + rho)", "2 * (b + gamma) + rho"),
        (".real.max()", ".real.min()"),
    ],
    "ps3-1": [
        (" / (N - 1)", ""),
        ("(N - 1)", "N"),
        ("exponential(1 / (up + down))", "exponential(up + down)"),
        ("rng.exponential(1 / (up + down))", "1 / (up + down)"),
        ("rng.random() * (up + down)", "rng.random()"),
        ("mu * (1 - q)", "mu"),
        ("if up + down == 0", "if cases == 0"),
        (
            "if t > t_max:\n            return cases",
            "if t > t_max:\n            return cases - 1",
        ),
    ],
    "ps3-2a": [("(N - 1)", "N"), ("mu * (1 - q)", "mu")],
    "ps3-3b": [("mu * (1 - q)", "mu"), ("np.sqrt(mean *", "(mean *")],
    "ps3-4b": [
        (" if b > gamma else 0.0", ""),
        ("1 - (1 - s) ** imported", "s * imported"),
    ],
    "ps3-5a": [
        ("gaps > L", "gaps >= L"),
        ("return [len(places)]", "return []"),
        ("len(vaccinated)", "2 * len(vaccinated)"),
    ],
    "ps4-1b": [("d**2 * H", "d * H"), ("w, 1, gamma", "w, 1")],
    "ps4-2a": [("K = travel *", "K = travel.T *"), ("[:, leading]", "[leading]")],
    "ps4-3a": [("before / after", "after / before"), (", rule=rule", "")],
    "ps4-4": [
        ("np.arange(n + 1) *", "(np.arange(n + 1) > 0) *"),
        ("n * force", "force"),
    ],
    "ps4-5a": [("np.log(shares[1:])", "shares[1:]"), ("len(counts) - 1", "3")],
}


def function_cells(problem_set):
    return [
        c
        for c in problem_set.cells
        if c.role == "code" and c.handout.startswith("def ")
    ]


@pytest.fixture(params=MISTAKES)
def task(request, problem_sets):
    """A check, its solution, the function's name, and a solved notebook's names."""
    problem_set = problem_sets[request.param[:3]]
    cells = {cell.id: cell for cell in problem_set.cells}
    names = {}
    for cell in [cells[f"{problem_set.name}-setup"], *function_cells(problem_set)]:
        exec(cell.source, names)
    solution = cells[f"{request.param}-code"].source
    return cells[request.param], solution, ast.parse(solution).body[0].name, names


def passes(code, names):
    with contextlib.suppress(Exception):
        exec(code, dict(names))
        return True
    return False


def test_another_right_method_passes(task):
    check, _, name, names = task
    exec(check.source, names | {name: OTHER_METHODS[name]})


def test_typical_mistakes_fail(task):
    check, solution, _, names = task
    for right, wrong in MISTAKES[check.id]:
        assert right in solution
        exec(solution.replace(right, wrong), names)
        assert not passes(check.source, names), wrong


def test_answers_hard_coded_to_the_visible_check_fail(task):
    check, _, name, names = task
    solution, seen = names[name], {}

    def key(args, kwargs):
        return pickle.dumps(
            [repr(x) for x in (*args, kwargs) if not hasattr(x, "random")]
        )

    def record(*args, **kwargs):
        seen.setdefault(key(args, kwargs), []).append(solution(*args, **kwargs))
        return seen[key(args, kwargs)][-1]

    def replay(*args, **kwargs):
        answers = seen.get(key(args, kwargs)) or next(iter(seen.values()))
        answers.insert(0, answers.pop())
        return answers[0]

    assert passes(check.handout, names | {name: record})
    assert passes(check.handout, names | {name: replay})
    assert not passes(check.source, names | {name: replay})


@pytest.mark.parametrize("task", ["ps3-1"], indirect=True)
@pytest.mark.parametrize("seed", range(5))
def test_the_simulation_passes_with_any_seed(task, seed):
    """By Dvoretzky-Kiefer-Wolfowitz, each comparison fails with chance below 1e-8."""
    check, _, name, names = task
    run, own = (names[name], OTHER_METHODS[name])[seed % 2], np.random.default_rng(seed)
    exec(check.source, names | {name: lambda *args: run(*args[:-1], own)})


@pytest.mark.parametrize("name", NAMES)
def test_the_stated_points_are_the_real_ones(problem_sets, name):
    cells = problem_sets[name].cells
    code, written = (
        sum(c.points for c in cells if c.role == r) for r in ("check", "written")
    )
    assert (
        f"{code + written:g} points: {code:g} for code and {written:g} for"
        in cells[0].source
    )
    assert "Learning goals" in cells[0].source
    tasks, part = [], None
    for cell in cells:
        if stated := re.match(r"## Task \d.*\((\d+) points\)", cell.source):
            tasks.append(int(stated[1]))
        if stated := re.search(r"\*\*\(\w\) (\d+) points", cell.source):
            part = int(stated[1])
        if cell.points:
            assert part in (None, cell.points)
            tasks[-1], part = tasks[-1] - cell.points, None
        if cell.role == "written":
            rubric = re.findall(r"\s(\d):\s", cell.source.split("**Rubric.**")[1])
            assert sum(map(int, rubric)) == cell.points, cell.id
        assert cell.role != "check" or cell.id in MISTAKES
    assert len(tasks) >= 5
    assert not any(tasks)


def test_handouts_hold_no_secret_and_need_only_the_book(problem_sets, tmp_path):
    main(["release", "--to", str(tmp_path)])
    assert sorted(path.stem for path in tmp_path.iterdir()) == NAMES
    for name in NAMES:
        notebook = nbformat.read(tmp_path / f"{name}.ipynb", as_version=4)
        nbformat.validate(notebook)
        text = "\n".join(cell.source for cell in notebook.cells)
        assert not re.search("BEGIN|Rubric", text)
        for cell, source in zip(notebook.cells, problem_sets[name].cells, strict=True):
            assert not cell.get("outputs")
            assert not any(s.strip() in text for s in HIDDEN.findall(source.source))
            assert source.role != "written" or cell.source == "YOUR ANSWER HERE"
        imported = set(re.findall(r"(?m)^(?:from|import) (\w+)", text))
        assert imported <= {"hhsis", "matplotlib", "numpy", "scipy"}


def test_the_book_and_its_package_hold_no_solution(problem_sets):
    texts = [path.read_text("utf-8") for path in ROOT.glob("hhsis/**/*.py")]
    texts += [path.read_text("utf-8") for path in ROOT.glob("chapters/*.md")]
    for path in ROOT.glob("chapters/*.ipynb"):
        texts += ["".join(c["source"]) for c in json.loads(path.read_bytes())["cells"]]
    book = "\n".join(texts)
    for problem_set in problem_sets.values():
        for cell in problem_set.cells:
            assert not any(s.strip() in book for s in HIDDEN.findall(cell.source))
            assert cell.role != "written" or cell.source[:80] not in book


def test_instructors_and_students_have_the_same_versions():
    students, instructors = (
        dict(re.findall(r"(?m)^(\S+)==(\S+)", (ROOT / file).read_text()))
        for file in ("requirements.txt", "coursework/requirements.txt")
    )
    assert "nbgrader" not in students
    assert all(
        students[name] == instructors[name] for name in students.keys() & instructors
    )


@pytest.mark.parametrize(
    "typo", ["### BEGIN HIDDEN TEST\n", "### begin hidden tests\n"]
)
def test_a_mistyped_marker_stops_the_release(tmp_path, typo):
    path = shutil.copytree(sets.SOURCES / "ps1", tmp_path / "ps1") / "ps1.ipynb"
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("### BEGIN HIDDEN TESTS\n", typo)
    nbformat.write(notebook, path)
    with pytest.raises(CourseworkError, match="ps1-1a would reach students"):
        sets.load(tmp_path)


@pytest.mark.parametrize("name", NAMES)
def test_the_whole_path(problem_sets, name, tmp_path):
    """Solutions earn every automatic mark, and a blank handout none."""
    problem_set, folder, book = problem_sets[name], tmp_path / "in", tmp_path / "book"
    sets.release([problem_set], folder / "blank")
    solved = copy.deepcopy(problem_set.handout)
    for cell, ours in zip(solved.cells, problem_set.cells):
        if ours.role in ("code", "written"):
            cell.source = ours.source
    nbformat.write(solved, folder / "solved.ipynb")
    main(["grade", str(folder), "--gradebook", str(book)])

    with (book / "marks.csv").open(encoding="utf-8-sig") as file:
        blank, solved = csv.DictReader(file)
    assert (blank["total"], blank["todo"], blank["notes"]) == ("0", "0", "")
    assert float(solved["code"]) == sum(
        c.points for c in problem_set.cells if c.role == "check"
    )
    (page,) = (path.read_text("utf-8") for path in book.glob("feedback/*/solved*"))
    assert 'class="error"' not in page
    assert "$" not in page, "a formula was not typeset"
