"""Text and mathematics as HTML that needs no script and no network."""

import functools
import html
import re
from xml.etree.ElementTree import Element

import mistune
from latex2mathml.converter import convert_to_element

_MATHS = re.compile(
    r"\$\$(.+?)\$\$|\$(?!\s)((?:[^$\n]|\n(?!\n))+?)\$"
    r"|\\begin\{((?:align|equation)\*?)\}.+?\\end\{\3\}",  # Jupyter needs no dollars
    re.DOTALL,
)
_TAGS = re.compile(
    "m(ath|row|i|n|o|text|space|sub|sup|subsup|frac|sqrt|root|over|under|underover"
    "|table|tr|td|style|padded|phantom)"
)
_ATTRIBUTES = re.compile(
    "display|displaystyle|mathvariant|stretchy|fence|form|accent|linethickness"
    "|columnalign|movablelimits|width"
)


def plain(text: str) -> str:
    """A student's text as it was typed, with only its mathematics typeset."""
    text = re.sub(r"\n*\$\$\n*", "$$", text)  # a displayed formula brings its own space
    pieces, end = [], 0
    for match in _MATHS.finditer(text):
        pieces += [html.escape(text[end : match.start()]), _maths(match)]
        end = match.end()
    return "".join(pieces) + html.escape(text[end:])


@functools.cache
def markdown(text: str) -> str:
    """Markdown from a problem set. Never call it on a student's text."""
    formulae: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        formulae.append(_maths(match))
        return f"\ue000{len(formulae) - 1}\ue001"

    render = mistune.create_markdown(escape=True, plugins=["table"])
    page = str(render(_MATHS.sub(set_aside, text)))
    return re.sub("\ue000(\\d+)\ue001", lambda match: formulae[int(match[1])], page)


def _maths(match: re.Match[str]) -> str:
    latex = (match[1] or match[2] or match[0]).replace("{aligned}", "{align*}")
    try:
        return _rebuilt(
            convert_to_element(latex, display="inline" if match[2] else "block")
        )
    except Exception:  # the converter has no common class for its complaints
        return html.escape(match[0])


def _rebuilt(element: Element) -> str:
    """MathML with only such tags and attributes as cannot link, style or run."""
    tag = element.tag if _TAGS.fullmatch(element.tag) else "mrow"
    attributes = "".join(
        f' {name}="{html.escape(value)}"'
        for name, value in element.items()
        if _ATTRIBUTES.fullmatch(name)
    )
    text = html.escape(html.unescape(element.text or ""))
    return f"<{tag}{attributes}>{text}{''.join(map(_rebuilt, element))}</{tag}>"
