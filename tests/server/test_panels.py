"""Panels draw plain numbers, with no cache and no run."""

import base64
import re
from html import unescape

import numpy as np
from dash import html
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from layouts.markup import markup
from layouts.panels import errors, sigma, split
from layouts.panels.series import Series
from layouts.plotting.axes import log_axis
from layouts.plotting.traces import pack_rows
from layouts.text import rich_html, rich_text

K = np.arange(1.0, 31)
FALLING, RISING = 0.5**K, 1e-6 * 2.0**K
VALLEY = Series("minres", K, np.hypot(FALLING, RISING))


def named(plot, name):
    return next(trace for trace in plot.traces if trace["name"] == name)


def test_the_best_step_is_marked_and_the_valley_fills_the_axis():
    plot = errors.draw_errors(errors.Errors([VALLEY], tsvd=1e-3))
    assert named(plot, "MINRES: best")["x"] == [10]
    assert (plot.y.start, plot.y.end) == (1e-3, 2.5 * VALLEY.values[0])


def test_the_split_shows_the_crossing_first_and_the_rest_later():
    plot = split.draw(split.Parts(VALLEY, FALLING, RISING))
    assert 10 < plot.x.end < plot.later[0] <= plot.later[1].end == 30
    assert plot.y.start < RISING[7] < FALLING[0] < plot.y.end


def test_the_shading_holds_just_the_values_that_tsvd_leaves_out():
    values = 0.3 ** np.arange(40.0)
    plot = sigma.draw_step(sigma.Spectrum({"mr2": [values[:k] for k in range(1, 31)]}, values, cutoff=values[6]))
    assert values[6] < named(plot, "TSVD leaves these out")["y"].max() < values[5]


def test_on_a_clustered_spectrum_a_projected_value_stands_where_a_has_it():
    values = np.linspace(1, 0.001, 1000)
    plot = sigma.draw_step(sigma.Spectrum({"lsqr": [values[[0]], values[[0, 699]]]}, values, cutoff=None))
    assert_allclose(unpacked(named(plot, "LSQR")["meta"]["rows"]["x"])[1], [1, 700], rtol=1e-6)


def test_ghosts_widen_the_axes():
    deeper = errors.draw_errors(errors.Errors([Series("minres", K, VALLEY.values / 50)]))
    plot = errors.draw_errors(errors.Errors([VALLEY])).with_ghosts(deeper, "pinned")
    assert named(plot, "MINRES, pinned")["opacity"] < 1
    assert plot.y.start == deeper.y.start


def unpacked(rows):
    numbers = np.frombuffer(base64.b64decode(rows["bytes"], "+_"), np.uint8 if rows["coarse"] else "<f4")
    if rows["coarse"]:
        low, high = numbers.reshape(len(rows["scales"]), 2, -1).swapaxes(0, 1).astype(int)
        numbers = np.cumsum(low + 256 * high, axis=1).astype(np.int16)
    return numbers.reshape(len(rows["scales"]), -1) * rows["scales"][:, None]


@given(st.integers(0, 2**32 - 1), st.booleans())
def test_each_packed_row_keeps_its_own_precision(seed, coarse):
    random = np.random.default_rng(seed)
    rows = random.standard_normal((5, 9)) * 10.0 ** random.integers(-100, 100, (5, 1))
    assert (np.abs(unpacked(pack_rows(rows, coarse)) - rows) <= 2e-5 * np.abs(rows).max(axis=1, keepdims=True)).all()


@given(st.floats(-15, 15), st.floats(0, 20))
def test_a_log_axis_holds_its_limits_with_little_to_spare(low, span):
    start, end = log_axis("", (10**low, 10 ** (low + span))).spec()["range"]
    assert start < low <= low + span < end
    assert end - start <= max(1.4 * span + 1e-6, 0.8)


@given(st.text("<>&\"'x_true^()₁ab/ "))
def test_text_stays_text(text):
    for written in rich_html(text), markup(rich_text(text)):
        assert not re.search("[<>]", re.sub("</?su[bp]>", "", written))
    assert unescape(re.fullmatch('<p title="([^"<>]*)"></p>', markup(html.P(title=text)))[1]) == text
