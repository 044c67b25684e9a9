"""Every tab can be drawn for every kind of problem, and says what the numbers say."""

import io
import json

import numpy as np
import plotly.graph_objects as go
import pytest
from dash import dcc, html
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly
from scipy import sparse

import problems
from callbacks.page import drawn
from layouts.figures.errors import relative_error
from semiconv.link import query
from semiconv.link.settings import VIEWS
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.paper import FIGURES, as_shown, departures
from semiconv.teaching.scoring import summary
from solvers.methods import METHODS
from solvers.rules.choice import RULES
from tests.samples import npy, photo, upload


def experiment_at(lab, keys):
    return Experiment(lab, as_shown(query.split(keys)))


def render(lab, keys):
    """The text that the browser would get, and the figures in it."""
    regions = drawn(experiment_at(lab, keys))[0]
    figures = [part.figure for part in html.Div(regions["view"])._traverse() if isinstance(part, dcc.Graph)]
    for figure in figures:
        json.dumps(figure, allow_nan=False)
    return json.dumps(json.loads(to_json_plotly(regions)), ensure_ascii=False), figures


@pytest.mark.parametrize("keys", ["n=32&reorth=0", "problem=blur&n=16"])
@pytest.mark.parametrize("view", ["explore", "theory", "stopping", "claims"])
def test_plotly_accepts_every_figure(lab, keys, view):
    figures = render(lab, f"{keys}&view={view}&draws=2")[1]
    assert figures
    for figure in figures:
        go.Figure(figure)


SETTINGS = {
    "problem": ["shaw", "foxgood", "deriv2", "blur", "spectrum"],
    "n": [16, 17, 40],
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
    "k": [None, 1, 200],
    "show": [None, *METHODS],
    "figure": list(FIGURES),
    "draws": [1],
}


@pytest.mark.parametrize("view", VIEWS)
@given(
    st.fixed_dictionaries({key: st.sampled_from(values) for key, values in SETTINGS.items()}),
    st.sets(st.sampled_from(list(METHODS)), min_size=1),
)
def test_extreme_settings_are_drawn_with_real_numbers(lab, view, values, methods):
    text = render(lab, query.join(query.changed({}, **values, view=view, methods=tuple(sorted(methods)))))[0]
    assert " nan" not in text.lower()
    assert " None" not in text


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
def test_every_tab_and_export_copes_with_an_odd_upload(client, lab, name):
    keys = upload(client, **UPLOADS[name])
    for more in "", f"&methods={','.join(METHODS)}&show=mr2&noise=0.01&reorth=0", "&methods=mr2,lsqr&rule=gcv":
        for view in VIEWS:
            assert " nan" not in render(lab, f"{keys}{more}&view={view}&draws=1&n=32")[0].lower()
        for path in "api/run", "api/theory", "export/curves.csv", "export/semiconv.mat", "export/repeat.py":
            assert client.get(f"/{path}?{keys}{more}").status_code == 200


def test_panels_that_need_an_svd_say_so(client, lab):
    assert "too large for one" in render(lab, upload(client, **UPLOADS["large sparse"]))[0]


def test_the_first_sentence_and_the_error_axis_follow_the_run(lab, client):
    experiment, minres = experiment_at(lab, "seed=4"), client.get("/api/run?seed=4").json["methods"]["minres"]
    assert f"falls to {100 * minres['best_error']:.2f}% at step {minres['best_k']}, then grows" in summary(experiment)
    low, high = 10 ** np.array(relative_error(experiment).figure["layout"]["yaxis"]["range"])
    assert low < minres["best_error"] < minres["error"][0] < high < 10 < max(minres["error"])


def test_a_caption_follows_the_settings(lab):
    papers, changed = (experiment_at(lab, FIGURES[3].link(3) + more) for more in ("", "&noise=0.05"))
    assert "MR-II is best at step 12" in FIGURES[3].findings(papers)[0]
    assert FIGURES[3].findings(changed) != FIGURES[3].findings(papers)
    assert (departures(papers), departures(changed)) == ([], ["noise"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturers_lessons_come_first_and_a_broken_one_says_why(tmp_path, encoding):
    text = "# Größe\r\nAbout\r\n\r\n## One\r\nlink: http://lab/?problem=shaw&k=3\r\nLook\r\nhere.\r\nTry: This."
    (tmp_path / "My Week 1.txt").write_bytes(text.encode(encoding))
    (tmp_path / "broken.txt").write_text("# Title\n## Step\nLink: noise=loud")
    mine, broken, *built_in = all_lessons(tmp_path).values()
    assert (mine.title, mine.parts[0].text, mine.parts[0].task) == ("Größe", "Look here.", "This.")
    assert mine.link(1) == "problem=shaw&k=3&lesson=my-week-1&part=1"
    assert "noise must be" in broken.about
    assert len(built_in) == 5
