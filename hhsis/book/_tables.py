"""Tables of computed values, with a plain-text twin that the tests compare."""

from collections.abc import Iterable, Sequence

from hhsis.book import _html


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Show a table. Cells are text, with maths between dollar signs.

    Format numbers yourself, as in ``f"{x:.3f}"``; a bare float gets four figures.
    """
    cells = [[_text(cell) for cell in row] for row in [headers, *rows]]
    for number, row in enumerate(cells):
        if len(row) != len(headers):
            raise ValueError(
                f"row {number} has {len(row)} cells, but there are "
                f"{len(headers)} headers"
            )

    def line(tag: str, row: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_html.prose(c)}</{tag}>' for c in row)}</tr>"

    body = "".join(line("td", row) for row in cells[1:])
    _html.publish(
        f'<div class="hh-table" tabindex="0"><table><thead>{line("th", cells[0])}'
        f"</thead><tbody>{body}</tbody></table></div>",
        "\n".join(" | ".join(row) for row in cells),
    )


def _text(cell: object) -> str:
    return f"{cell:.4g}" if isinstance(cell, float) else str(cell)
