import base64
import json
import re
import zlib

import numpy as np
import pytest

from hhsis.book import Choice, Explorer, Panel, Slider, _explorer, explorer

HOSTILE = '<img src=x onerror="alert(1)"> & $5'


def slope(a, b=0):
    panel = Panel("x", "y", xlim=(0, 1), ylim=(0, 4))
    panel.line([0, 1], [b, a + b], "line")
    return panel, {"end": a + b, "inverse": 1 / (a - 3)}


def make(view, **controls):
    return Explorer(view, controls, caption="A caption.", alt="Alt text.")


def unpack(page):
    packed = base64.b64decode(page.figure["data-settings"])
    return json.loads(zlib.decompress(packed))


def test_every_setting_is_stored_and_equals_the_live_picture(shown):
    figure = make(slope, a=Slider("a", [0, 1, 2], 1), b=Choice("b", [0, 0.5], 0))
    figure.show()
    data = unpack(shown[0])
    a, b, picture = figure._live(figure._draw(figure._opening)[0]).children
    assert len(data["settings"]) == 6
    for j, slots in enumerate(data["settings"]):
        a.index, b.index = divmod(j, 2)
        stored = ["".join(data["pieces"][i] for i in slot) for slot in slots]
        assert f"<dd>{a.value + b.value:g}</dd>" in stored[-1]
        assert all(piece in picture.value for piece in stored)


@pytest.mark.parametrize("log", [False, True])
def test_marks_land_where_matplotlib_puts_the_same_point(shown, log):
    def view(a):
        panel = Panel(
            "x",
            "y",
            xlim=(1, 50),
            ylim=(0.1, 4),
            xlog=log,
            ylog=log,
            background=lambda ax: ax.plot(7, 0.9, "o", color="#123456"),
        )
        panel.points(7, 0.9)
        return panel, {}

    make(view, a=Slider("a", [0, 1], 0)).show()
    theirs = shown[0].find("use", style=re.compile("#123456"))
    window = shown[0].select_one(".hh-window")
    x, y = map(int, re.findall(r"-?\d+", window.path["d"])[:2])
    left, top, width, _ = map(float, window["viewbox"].split())
    scale = float(window["width"]) / width
    ours = (
        float(window["x"]) + (x - left) * scale,
        float(window["y"]) + (y - top) * scale,
    )
    assert ours == pytest.approx((float(theirs["x"]), float(theirs["y"])), abs=0.2)


def test_gaps_break_a_line(shown):
    def view(a):
        panel = Panel("x", "y", xlim=(0, 7), ylim=(1, 9), ylog=True)
        panel.line(range(8), [1, 2, np.nan, 3, 4, 0, 5, 6])
        return panel, {}

    make(view, a=Slider("a", [0, 1], 0)).show()
    assert shown[0].select_one(".hh-window path")["d"].count("M") == 3


def test_labels_stay_text(shown):
    def view(a, b):
        panel = Panel(HOSTILE, r"$\broken$", xlim=(0, 1), ylim=(0, 1))
        panel.bars([0.5], [1], HOSTILE)
        return panel, {HOSTILE: a}

    options = [HOSTILE, "</select></script>"], HOSTILE
    a, b = Slider(HOSTILE, *options), Choice(HOSTILE, *options)
    explorer(a=a, b=b, caption=HOSTILE, alt=HOSTILE)(view)
    assert not shown[0].select("img, script")
    for selector in "label span", ".hh-value", "option", ".hh-legend", "dt", "dd":
        assert shown[0].select_one(selector).text == HOSTILE
    assert not any("<img" in piece for piece in unpack(shown[0])["pieces"])


def test_an_error_at_any_setting_stops_the_build_and_names_it(shown):
    with pytest.raises(ZeroDivisionError, match="'a': 3"):
        make(slope, a=Slider("a", [1, 2, 3], 1)).show()


def test_a_live_error_is_shown_and_then_goes_away():
    figure = make(slope, a=Slider("a", [1, 2, 3], 1))
    slider, picture = figure._live(figure._draw(figure._opening)[0]).children
    slider.value = 3
    assert "ZeroDivisionError" in picture.value
    slider.value = 2
    assert "<svg" in picture.value


def test_axes_may_not_move(shown):
    def view(a):
        return Panel("x", "y", xlim=(0, a), ylim=(0, 1)), {}

    with pytest.raises(ValueError, match="hold still"):
        make(view, a=Slider("a", [1, 2], 1)).show()


def test_too_many_settings_or_bytes_are_refused(shown, monkeypatch):
    wide = Slider("a", range(4, 104), 4)
    with pytest.raises(ValueError, match="10,000 settings"):
        make(slope, a=wide, b=wide).show()
    monkeypatch.setattr(_explorer, "_MOST_BYTES", 5000)
    with pytest.raises(ValueError, match="limit is 5 kB"):
        make(slope, a=wide).show()
    assert not shown


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Slider("a", [1, 2], 3), "cannot start"),
        (lambda: Slider("a", [1, 1], 1), "different"),
        (lambda: Slider("a", [1, np.nan], 1), "finite"),
        (lambda: make(slope), "at least one"),
        (lambda: Explorer(slope, {}, caption="c", alt=" "), "alt"),
        (lambda: Panel("x", "y", xlim=(1, 1), ylim=(0, 1)), "xlim"),
        (lambda: Panel("x", "y", xlim=(0, 1), ylim=(0, 1), ylog=True), "ylim"),
        (lambda: slope(1)[0].line([1, 2], [1]), "one length"),
    ],
)
def test_bad_definitions(call, message):
    with pytest.raises(ValueError, match=message):
        call()
