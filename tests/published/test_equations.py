"""Printed formulas, and the sections that the appendix gives for them."""

import re
from pathlib import Path

import nbformat
import numpy as np
import pytest
from pytest import approx

from hhsis import Model, dynamics, scf

CHAPTERS = Path(__file__).parents[2] / "chapters"

# Parajuli's (α, β, γ), which are our (b, w, γ): I_Total and R_Total
TOTALS = {
    (0.4, 0.2, 0.2): (1.290, 0.258),
    (0.8, 0.2, 0.2): (1.592, 0.318),
    (0.4, 0.5, 0.2): (1.493, 0.298),
    (0.4, 0.2, 0.5): (0.161, 0.080),
}


@pytest.mark.parametrize(("b", "w", "gamma"), TOTALS)
def test_parajuli_totals_are_the_rise_in_cases_plus_its_first_rate(b, w, gamma):
    first_rate = 0.02 * (0.99 * b + w - gamma)
    total = scf.steady_state(Model(2, w, b, gamma)).moment(1) - 0.02 + first_rate
    truncated = np.floor(1000 * total * np.array([1, gamma])) / 1000
    assert truncated == approx(TOTALS[b, w, gamma])


def test_parajuli_eq_4_the_flow_in_the_plane():
    b, w, gamma, P0, P1 = 0.9, 0.3, 0.7, 0.5, 0.3
    P2 = 1 - P0 - P1
    force = b * (P1 + 2 * P2)
    f0 = -force * P0 + gamma * P1
    f1 = force * P0 - (force / 2 + w + gamma) * P1 + 2 * gamma * P2
    velocity = dynamics.velocity(Model(2, w, b, gamma), [P0, P1, P2])
    assert velocity[:2] == approx([f0, f1])


def test_every_section_that_the_appendix_cites_exists():
    """The links are raw HTML, which Sphinx does not check."""
    appendix = nbformat.read(CHAPTERS / "published-results.ipynb", 4)
    outputs = [out for cell in appendix.cells for out in cell.get("outputs", [])]
    tables = "\n".join(out.data["text/plain"] for out in outputs)
    cited = set(re.findall(r"\| Chapter (\d+): (.+)$", tables, re.M))
    headings = {
        (str(int(path.name[:2])), title)
        for path in CHAPTERS.glob("[0-9]*.ipynb")
        for cell in nbformat.read(path, 4).cells
        if cell.cell_type == "markdown"
        for title in re.findall(r"^#+ (.+)$", cell.source, re.M)
    }
    assert cited
    assert cited - headings == set()
