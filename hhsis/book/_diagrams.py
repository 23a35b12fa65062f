"""State diagrams."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch

from hhsis.book._figures import axes
from hhsis.book._style import BLUE, INK, RED


def chain(states: Sequence[str], up: Sequence[str], down: Sequence[str]) -> Axes:
    """Open a panel with states in a row, infections above and recoveries below.

    ``up[j]`` labels the arrow from state j to j + 1, and ``down[j]`` the way back.
    """
    if not len(up) == len(down) == len(states) - 1:
        raise ValueError(
            f"{len(states)} states need {len(states) - 1} labels each in up and down, "
            f"not {len(up)} and {len(down)}"
        )
    span = len(states) - 0.4
    width = min(5.3, 2.2 * span)
    ax = axes(size=(width, width / span + 0.1), xlim=(-0.3, span - 0.3), aspect="equal")
    ax.set_ylim(-0.48, 0.48)
    ax.axis("off")
    for x, state in enumerate(states):
        ax.add_patch(Circle((x, 0), 0.18, fill=False, color=INK, linewidth=1.5))
        ax.text(x, 0, state, ha="center", va="center", fontsize=13)
    for side, labels, color in ((1, up, RED), (-1, down, BLUE)):
        for j, label in enumerate(labels):
            middle, y = j + 0.5, 0.12 * side
            arrow = FancyArrowPatch(
                (middle - 0.35 * side, y),
                (middle + 0.35 * side, y),
                connectionstyle="arc3,rad=-0.35",
                arrowstyle="-|>",
                mutation_scale=15,
                color=color,
                linewidth=1.8,
            )
            ax.add_patch(arrow)
            ax.text(middle, 0.36 * side, label, ha="center", va="center")
    return ax
