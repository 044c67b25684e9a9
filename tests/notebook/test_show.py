"""`semiconv.show`: its arguments, its figures and its page."""

import base64
import html
import re
import threading
from xml.etree import ElementTree

import numpy as np
import pytest
from plotly import graph_objects as go
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from layouts.panels import NAMES
from problems import add_noise, shaw
from semiconv import show, solve
from semiconv.cache import request_turns
from tests.saved_pages import SavedPage

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PROBLEM = shaw(32)
A, B, X = PROBLEM.A, add_noise(PROBLEM.b, 0.01), PROBLEM.x_true
NAME = "</script><b>Tom's & {k}"


def landweber(steps=8, omega=0.1):
    x = np.zeros(32)
    for _ in range(steps):
        x += omega * A.T @ (B - A @ x)
        yield x


XS = np.array([x.copy() for x in landweber()])


def curves(page, panel="error"):
    return {html.unescape(trace.name): np.array(trace.y) for trace in page.figure(panel).data}


def errors(xs):
    return np.linalg.norm(xs - X, axis=1) / np.linalg.norm(X)


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, sparse.coo_matrix, aslinearoperator])
def test_each_form_of_a_gives_the_curves_of_solve(form):
    found = curves(show(form(A), B[:, None], x_true=list(X), methods=["mr2", "cgls", "tsvd"], steps=np.int64(6)))
    for label, method in ("MR-II", "mr2"), ("LSQR", "lsqr"), ("TSVD", "tsvd"):
        np.testing.assert_allclose(found[label], solve(A, B, method, x_true=X, steps=6).error, rtol=1e-6)


@pytest.mark.parametrize("keys", [{}, {"methods": "lsqr"}, {"methods": []}])
def test_each_form_of_iterates_is_shown_whatever_the_methods(keys):
    forms = {"list": list(XS), "generator": landweber(), "rows": XS[:5], "columns": XS.T, "n by 1": XS[:, :, None]}
    found = curves(show(A, B, x_true=X, iterates=forms, **keys))
    for name in forms:
        np.testing.assert_allclose(found[name], errors(XS[:5] if name == "rows" else XS))
    assert ("LSQR" in found, "MINRES" in found) == ("lsqr" in keys.values(), not keys)


@pytest.mark.parametrize(
    ("xs", "keys", "words", "steps"),
    [
        (np.vstack([XS[:3], np.nan * XS]), {}, "Step 4 of “M” holds NaN", 3),
        (list(landweber()), {}, r"append x\.copy", 8),
        ([0 * X, *XS], {}, "If that is x₀", 9),
        (np.tile(XS, (4, 1)), {}, "Took each row", 32),
        (XS, {"noise": np.float64(0.01)}, "belong to b as it was given, so M is off", 0),
    ],
)
def test_doubtful_iterates_get_a_warning(xs, keys, words, steps):
    with pytest.warns(UserWarning, match=words):
        page = show(A, B, x_true=X, iterates={"M": xs}, **keys)
    assert len(curves(page).get("M", ())) == steps


def test_a_page_keeps_its_own_copies():
    arrays = [each.copy() for each in (A, B, X, XS)]
    stored = sparse.csr_array(A)
    pages = [show(each, arrays[1], x_true=arrays[2], iterates={"M": arrays[3]}) for each in (arrays[0], stored)]
    for each in [*arrays, stored.data]:
        each *= 2
    for page in pages:
        page._experiment.scheduler.memory = type(page._experiment.scheduler.memory)()  # as when it has had to make room
        np.testing.assert_allclose(curves(page)["M"], errors(XS))
        np.testing.assert_allclose(curves(page, "residual")["M"], np.linalg.norm(B - XS @ A.T, axis=1))


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *(("A", {"A": bad}) for bad in (None, len, B, 1j * A, 0 * A, np.nan * A, [[1, 2], [3]], np.empty((0, 3)))),
        *(
            ("b", {"b": bad})
            for bad in (None, "b", B[1:], 0 * B, np.inf * B, B.reshape(2, 4, 4), np.ma.masked_less(B, 1))
        ),
        *(("x_true", {"x_true": bad}) for bad in (X[1:], 0 * X, 1j * X, {})),
        *(("iterates", {"iterates": bad}) for bad in (XS, {1: XS}, {" ": XS}, dict.fromkeys("abcdefg", XS))),
        *(("iterates", {"iterates": {"M": bad}}) for bad in (3, "x", [], X, XS[:, 1:], 1j * XS, np.nan * XS, [None])),
        ("iterates", {"iterates": {"M": iter(lambda: X.tolist(), None)}}),
        ("iterates", {"x_true": X.reshape(4, 8), "iterates": {"M": XS.reshape(-1, 8, 4)}}),
        ("Did you mean methods", {"method": "lsqr"}),
        ("methods", {"methods": "lsqr,magic"}),
        ("noise", {"noise": [0, 1]}),
        ("steps", {"steps": 2.5}),
        ("panels", {"panels": ["error", "magic"]}),
        ("n", {"n": 64}),
        ("view", {"view": "paper"}),
        ("b", {"A": "problem=shaw"}),
        ("A", {"A": "data.mat", "b": None}),
        ("noise", {"A": "problem=shaw&noise=lots", "b": None}),
        ("lesson", {"A": "n=16&lesson=magic", "b": None}),
    ],
)
def test_an_error_names_the_bad_argument(name, changes):
    with pytest.raises((TypeError, ValueError), match=rf"\b{name}\b"):
        show(**{"A": A, "b": B} | changes)


def test_what_an_operator_raises_reaches_the_caller():
    def product(x):
        assert threading.current_thread() is caller
        if abs(np.linalg.norm(x) - 1) < 1e-9:  # a vector of the basis
            raise KeyboardInterrupt
        return x

    caller = threading.current_thread()
    with pytest.raises(KeyboardInterrupt):
        show(LinearOperator((5000, 5000), product, dtype=float), np.ones(5000))


def test_a_link_is_taken_whole_or_with_changes():
    page = show("https://example.org/?problem=shaw&n=32&noise=0.1&utm=mail#top", noise=0.01, methods="lsqr", steps=5)
    np.testing.assert_allclose(curves(page)["LSQR"], solve(A, B, "lsqr", x_true=X, steps=5).error)


def test_a_figure_is_at_the_step_of_the_link():
    page = show(A, B, x_true=X, iterates={"M": XS[:3], NAME: XS}, methods="lsqr", k=5, show=NAME)
    found = curves(page, "solution")
    for name, x in (NAME, XS[4]), ("M (step 3)", XS[2]), ("LSQR", solve(A, B, "lsqr").solution(5)):
        np.testing.assert_allclose(found[name], x, atol=1e-4)
    assert page.figure("solution").layout.title.text == "Solution at step 5"
    np.testing.assert_allclose(curves(page, "sigma")["LSQR"][:5], solve(A, B, "lsqr").projected_sigma[4], rtol=1e-6)
    assert html.escape(NAME, quote=False) in page.figure("stops").layout.title.text
    assert not re.search("<(b|/script)>", "".join(trace.name for trace in page.figure("error").data))


def test_each_panel_gives_a_titled_figure_or_says_why_not():
    page, refused = show("problem=shaw&n=32&steps=8&reorth=0&draws=2&k=3"), {}
    for name in [*NAMES, "magic"]:
        try:
            figure = page.figure(name)
        except ValueError as error:
            refused[name] = str(error)
            continue
        layout = figure.layout
        assert isinstance(figure, go.Figure) and layout.title.text and "{" not in layout.title.text
        assert layout.xaxis.title.text and (layout.yaxis.title.text or layout.yaxis.ticktext)
        assert layout.showlegend and any(trace.showlegend for trace in figure.data)
    assert not refused.keys() & {"error", "split", "solution", "sigma", "filters", "lcurve", "residual", "picard"}
    assert "not a plot" in refused["results"] and "one of error, " in refused["magic"]
    with pytest.raises(ValueError, match="true solution"):
        show(A, B).figure("error")


def test_a_page_holds_names_as_text_and_leaves_disk_and_threads_alone(tmp_path, monkeypatch):
    for name in "HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "SEMICONV_CACHE_DIR", "SEMICONV_DATA_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(request_turns, "keep_blas_to_one_thread", None)
    monkeypatch.setattr("layouts.saved.plan.LEVELS", ["0.1"])
    page = show(A, B, x_true=X, iterates={NAME: XS}, methods="lsqr")
    page.save(tmp_path / "run.html")
    assert [path.name for path in tmp_path.iterdir()] == ["run.html"]
    saved = SavedPage((tmp_path / "run.html").read_text(encoding="utf-8"))
    assert "<b>Tom" not in saved.text and "semiconv open" not in saved.text
    first = saved.answer(next(iter(saved.links)))
    assert html.escape(NAME, quote=False) in [trace["name"] for trace in first["rows"][0][0]["figure"]["data"]]
    for link in saved.links:
        answer = saved.answer(link)
        tiles = [tile for row in answer["rows"] for tile in row]
        assert tiles and not any("failed" in tile for tile in tiles)
        assert "<b>Tom" not in str([answer["regions"], answer["steps"], tiles])
    with pytest.raises(ValueError, match="path"):
        page.save(tmp_path / "absent" / "run.html")


def test_a_cell_is_one_line_with_a_picture_for_an_untrusted_notebook():
    name = "</iframe><b>\n\nmine\x01"
    cell = show(np.diag([1, 0.1, 0.01]), np.ones(3), x_true=np.ones(3), iterates={name: np.eye(3)[:2]})
    output = cell._repr_html_()
    assert "\n" not in output and output.count("</iframe>") == 1
    untrusted = output.rpartition('border-box">')[2]
    assert "Trust this notebook" in untrusted and "<b>" not in untrusted and len(untrusted) < 10_000
    picture = ElementTree.fromstring(base64.b64decode(re.search('base64,([^"]*)', untrusted)[1]))
    assert "</iframe><b>" in "".join(picture.itertext())
