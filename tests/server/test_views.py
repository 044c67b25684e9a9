"""Every tab can be drawn for every kind of problem, and says what the numbers say."""

import io
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import problems
from layouts.panels import NAMES
from layouts.screen import screen
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.settings import VIEWS
from semiconv.runs.experiment import Experiment
from semiconv.teaching.paper import FIGURES, with_open_figure
from solvers.methods.registry import BUILT_IN
from solvers.rules.choice import RULES
from tests.samples import npy, photo, upload

PANEL_LISTS = [",".join(NAMES[first : first + 4]) for first in range(0, len(NAMES), 4)]


def render(scheduler, keys, card=None):
    """The text that the browser would get, and the figures in it. Each has real axes, and something to draw."""
    found = screen(Experiment(scheduler, with_open_figure(query.split(keys))), card)
    tiles = [tile for row in found["rows"] for tile in row]
    figures = [tile["figure"] for tile in tiles if tile["figure"]]
    for figure in figures:
        json.dumps([figure["layout"], figure["later"]], allow_nan=False)
        assert any("rows" in trace["meta"] or np.isfinite(trace["y"]).any() for trace in figure["data"])
    parts = [*found["regions"].values(), *(tile[part] or "" for tile in tiles for part in ("head", "body"))]
    parts += (found["steps"] or {}).get("sentences") or []
    text = re.sub("<[^>]*>", "", " ".join([*parts, found["card"]["text"] if card else ""]))
    assert not re.search(r"\b(nan|inf|None)\b", text)
    return text, figures


@pytest.mark.parametrize("keys", ["n=32&reorth=0&pin=n%3D32", "problem=blur&n=16"])
@pytest.mark.parametrize("panels", PANEL_LISTS)
def test_plotly_accepts_every_figure(scheduler, keys, panels):
    for figure in render(scheduler, f"{keys}&panels={panels}&draws=2")[1]:
        assert len(go.Figure(figure["data"], figure["layout"]).data) == len(figure["data"]) > 0


SETTINGS = {
    "problem": [name for name in PROBLEMS if name != "upload"],
    "n": [16, 17, 24],
    "noise": [0, 1e-300, 1e-3, 1],
    "steps": [1, 2, 30, 70],
    "reorth": [0, 1],
    "inner": ["tsvd", "tikhonov"],
    "rule": list(RULES),
    "band": [1, 3, 99],
    "sigma": [0.01, 2, 1000],
    "alpha": [0.001, 10],
    "beta": [0, 10],
    "blurred": [0, 0, 1],
    "k": [None, 1, 200, 10**12],
    "show": [None, *BUILT_IN],
    "figure": list(FIGURES),
    "draws": [1],
    "lambda": [None, None, 1e-100, 0.01, 1e100],
    "mismatch": [None, None, -0.9, 3],
    "kernel": [None, "1", "t<s", "1e-40*(t<0.1)", "log(abs(s-t))"],
    "angles": [1, 12],
    "psf": ["gaussian", "defocus", "motion"],
    "boundary": ["zero", "periodic", "reflective"],
    "solution": ["own", "spikes", "drawn"],
    "panels": [None, None, *PANEL_LISTS],
    "pin": [None, None, "n=16", "problem=blur&n=16", "problem=heat&n=16&methods=landweber"],
}


@pytest.mark.parametrize("view", VIEWS)
@given(
    st.fixed_dictionaries({key: st.sampled_from(values) for key, values in SETTINGS.items()}),
    st.sets(st.sampled_from(list(BUILT_IN)), min_size=1, max_size=5),
)
def test_extreme_settings_are_drawn_with_real_numbers(scheduler, view, values, methods):
    assert render(scheduler, query.join(query.with_changes({}, **values, view=view, methods=tuple(sorted(methods)))))[0]


def large_sparse():
    file = io.BytesIO()
    sparse.save_npz(file, sparse.diags_array(1 / np.arange(1.0, 5001)).tocsr())
    return file.getvalue()


SHAW = problems.shaw(20)
UPLOADS = {
    "identity": {"A": npy(np.eye(5)), "x": npy(np.arange(5.0))},
    "two by two": {"A": npy(np.diag([1.0, 2])), "b": npy(np.ones(2))},
    "b in the null space": {"A": npy(np.diag([1.0, 2, 0])), "b": npy(np.array([0.0, 0, 1])), "x": npy(np.ones(3))},
    "tall": {"A": npy(SHAW.A[:, :9]), "b": npy(SHAW.b)},
    "wide": {"A": npy(SHAW.A[:9]), "x": npy(SHAW.x_true)},
    "huge entries": {"A": npy(SHAW.A * 1e50), "b": npy(SHAW.b * 1e-50)},
    "large sparse": {"A": large_sparse(), "b": npy(np.ones(5000))},
    "large sparse with x": {"A": large_sparse(), "x": npy(np.ones(5000))},
    "strip": {"image": photo(900, 2)},
}


@pytest.mark.parametrize("name", UPLOADS)
def test_every_tab_and_export_copes_with_an_odd_upload(client, scheduler, name):
    keys = upload(client, **UPLOADS[name])
    for more in "", f"&methods={','.join(BUILT_IN)}&show=mr2&noise=0.01&reorth=0", "&methods=mr2,lsqr&rule=gcv":
        for shown in [*(f"view={view}" for view in VIEWS), *(f"panels={names}" for names in PANEL_LISTS)]:
            assert render(scheduler, f"{keys}{more}&{shown}&draws=1&n=32")[0]
        for path in "api/run", "api/theory", "export/curves.csv", "export/semiconv.mat", "export/repeat.py":
            assert client.get(f"/{path}?{keys}{more}").status_code == 200


def test_panels_that_need_an_svd_say_so(client, scheduler):
    assert "too large for one" in render(scheduler, upload(client, **UPLOADS["large sparse"]) + "&panels=gamma")[0]


def test_a_panel_says_why_it_leaves_a_method_out(scheduler):
    text, [figure] = render(scheduler, "n=32&methods=mr2,kaczmarz&panels=sigma")
    assert "Kaczmarz" not in [trace["name"] for trace in figure["data"]]
    assert re.search(r"Projected singular values.*Kaczmarz [^.]* no ", text)


def test_the_error_axis_follows_the_run(scheduler, client):
    minres, [figure] = (
        client.get("/api/run?seed=4").json["methods"]["minres"],
        render(scheduler, "seed=4&panels=error")[1],
    )
    low, high = 10 ** np.array(figure["layout"]["yaxis"]["range"])
    assert low < minres["best_error"] < minres["error"][0] < high < 10 < max(minres["error"])


@pytest.mark.parametrize("keys", [f"problem={name}&n=16" for name in PROBLEMS if name != "upload"])
def test_every_problem_has_a_card_with_typeset_mathematics(scheduler, keys):
    text = render(scheduler, keys, "problem")[0]
    assert PROBLEMS[query.split(keys)["problem"]].title in text
    assert "\\" not in text


@pytest.mark.parametrize("method", BUILT_IN)
def test_every_method_has_a_card_with_typeset_mathematics(scheduler, method):
    text = render(scheduler, "n=16", method)[0]
    assert "Source" in text
    assert "\\" not in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("panels=error,eror", "There is no panel “eror”"),
        (f"pin=problem%3Dupload%26upload%3D{'0' * 32}", "The pinned run cannot be shown"),
        ("lesson=absent", "no lesson “absent”"),
    ],
)
def test_what_a_link_names_in_vain_is_reported_and_the_rest_is_drawn(scheduler, keys, message):
    text, figures = render(scheduler, f"n=32&{keys}")
    assert message in text
    assert figures
