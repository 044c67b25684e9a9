"""What a saved page and a site hold. tests/browser/test_saved.py works them."""

import base64
import html
import io
import itertools
import json
import re
import threading
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from callbacks import saved_page as route
from layouts.answer import respond
from layouts.lesson_card import lesson_card
from layouts.markup import markup
from layouts.saved import plan
from layouts.saved.collection import DETAILS, Collection, no_progress
from layouts.saved.course import lesson_groups
from layouts.saved.page import saved_page
from layouts.saved.preview import preview
from layouts.saved.site import required_groups
from layouts.saved.store import Full, Store, as_json
from layouts.saved.thinning import spaced_indices, thinned_figure, thinned_steps
from layouts.text import rich_html
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.teaching.lessons import all_lessons, parse_lesson
from semiconv.teaching.paper import FIGURES
from tests.samples import npy, upload
from tests.saved_pages import SMALL, SavedPage, small_course


def live(scheduler, link):
    while "wait" in (answer := respond(scheduler, query.split(link))):
        pass
    return answer


def tiles(answer):
    return {tile["name"]: tile for row in answer["rows"] for tile in row}


def frames(tile):
    return json.loads(html.unescape(re.search(r'data-frames="([^"]*)"', tile["body"])[1]))


def test_a_long_run_gives_up_steps_to_keep_every_noise_level(scheduler, monkeypatch):
    monkeypatch.setattr("layouts.saved.page.MOST_FOR_A_CURVE", 2_900_000)
    monkeypatch.setattr("layouts.saved.plan.size_links", lambda given, answer: [])
    link, fractions = "problem=deriv2&n=128&methods=mr2&steps=100&k=77", []
    page = SavedPage(
        saved_page(scheduler, f"http://host/?{link}#top", progress=lambda text, done: fractions.append(done))
    )
    assert len(page.text.encode()) <= 2_900_000
    assert fractions == sorted(fractions)
    assert len(set(fractions)) > 10
    for view in "explore", "theory", "stopping":
        settings = [query.read(query.split(link))[0] for link in page.links]
        assert {each.noise for each in settings if each.view == view} == set(map(float, plan.LEVELS))
    far = query.join(query.with_changes(query.split(link), noise="1e-7"))
    answer, whole = page.answer(far), live(scheduler, far)
    slider_steps = answer["steps"]["slider_steps"]
    assert {1, 77, 100, whole["steps"]["best"]} <= set(slider_steps)
    assert f"keeps {len(slider_steps)} of 100 steps" in answer["regions"]["saved-losses"]
    assert answer["steps"]["sentences"] == [whole["steps"]["sentences"][k - 1] for k in slider_steps]


@pytest.mark.parametrize("panels", ["solution,filters,sigma,basis", "error,lcurve,residual,split"])
def test_a_step_that_is_kept_has_its_own_numbers(scheduler, panels):
    def at(trace, k):
        meta = trace["meta"]
        steps = np.asarray(meta.get("steps", meta.get("ring", trace["x"])))
        index = max(0, np.searchsorted(steps, k, side="right") - 1)
        if "rows" not in meta:
            return trace["x"][index], trace["y"][index]
        rows = [np.frombuffer(base64.b64decode(each["bytes"], "+_"), np.uint8) for each in meta["rows"].values()]
        scales = [each["scales"][index] for each in meta["rows"].values()]
        return steps[index], scales, [each.reshape(len(steps), -1)[index] for each in rows]

    answer = live(scheduler, f"problem=deriv2&n=64&steps=60&methods=lsqr,landweber&panels={panels}")
    slider_steps = thinned_steps(answer["steps"], 6)["slider_steps"]
    for tile in tiles(answer).values():
        thin = thinned_figure(tile["figure"], slider_steps)
        assert len(as_json(thin)) < len(as_json(tile["figure"]))
        for cut, whole in zip(thin["data"], tile["figure"]["data"], strict=True):
            np.testing.assert_equal([at(cut, k) for k in slider_steps], [at(whole, k) for k in slider_steps])


@given(st.integers(1, 500), st.integers(2, 200))
def test_spaced_indices_have_both_ends_and_are_as_many_as_allowed(length, most):
    indices = spaced_indices(length, most)
    assert (indices[0], indices[-1], len(indices)) == (0, length - 1, min(length, most))


def test_pictures_are_the_servers_own_or_else_the_page_says_what_they_lost(scheduler, client):
    link = "problem=blur&image=cat&n=160&colour=1&noise=0.02&methods=lsqr&steps=12&panels=restored"
    collection = Collection(scheduler, 1e7, no_progress)
    assert collection.add(plan.gather(collection, [query.split(link)]), 1e7, DETAILS) == DETAILS[0]
    assert client.get(f"/image/restored.png?{link}&show=lsqr&k=9").data in collection.store.files.values()

    page = SavedPage(saved_page(scheduler, link, most_bytes=2_300_000, one_run=True))
    assert len(page.text.encode()) <= 2_300_000
    answer = page.answer(link)
    listed = frames(tiles(answer)["restored"])
    assert list(map(int, listed)) == answer["steps"]["slider_steps"]
    assert "JPEG" in answer["regions"]["saved-losses"]
    assert "of 12 steps" in answer["regions"]["saved-losses"]
    assert len({Image.open(io.BytesIO(page.file(name))).tobytes() for name in listed.values()}) == len(listed)


def test_what_does_not_fit_leaves_no_trace():
    store, noise = Store(), np.random.default_rng(0).random((2, 300))
    with store.pack(1e4):
        first = store.put(noise[0])
    before = store.size, dict(store.files), dict(store.known)
    with pytest.raises(Full), store.pack(100):
        store.put({"old": noise[0], "new": noise[1]})
    assert (store.size, store.files, store.known) == before
    assert store.put(noise[0].copy()) == first


def test_a_bad_link_or_too_little_room_is_refused_with_the_reason(scheduler, client):
    assert "noise must be" in client.get("/export/page.html?noise=loud").json["error"]
    assert client.get(f"/export/page.html?problem=upload&upload={'0' * 32}").status_code == 404
    with pytest.raises(ValueError, match="noise must be"):
        saved_page(scheduler, "noise=loud")
    with pytest.raises(ValueError, match="no room"):
        saved_page(scheduler, SMALL, most_bytes=1_000_000)


def test_a_page_is_made_once_in_the_background_while_others_are_served(new_app, monkeypatch):
    may_finish, made = threading.Event(), []

    def slowly(scheduler, link, progress):
        made.append(link)
        progress("Saving", 0.25)
        assert may_finish.wait(60)
        return "page"

    monkeypatch.setattr(route, "saved_page", slowly)
    client = new_app().test_client()
    while (poll := client.get("/export/page.html?n=32", headers={"Prefer": "respond-async"})).json["fraction"] is None:
        pass
    assert (poll.status_code, poll.json["fraction"]) == (202, 0.25)
    assert client.get(f"/api/run?{SMALL}").status_code == 200
    may_finish.set()
    response = client.get("/export/page.html?n=32")
    assert (response.text, response.mimetype, made) == ("page", "text/html", ["n=32"])
    assert response.headers["Content-Disposition"].startswith("attachment")


def test_the_site_must_hold_every_link_of_every_lessons_card_and_every_figure(scheduler):
    wanted = [given for group in required_groups(scheduler) for given in group]
    linked = [figure.link(number) for number, figure in FIGURES.items()]
    for lesson in all_lessons(None).values():
        for number, part in enumerate(lesson.parts, 1):
            card = str(markup(lesson_card(lesson, number)))
            assert card.count('class="show-me"') == len(part.tries)
            linked += map(html.unescape, re.findall(r'href="\?([^"]*)"', card))
    assert [link for link in linked if query.split(link) not in wanted] == []


def test_a_try_is_saved_with_every_combination_of_its_settings():
    text = "## A\nLink: n=16&k=3\nTry link: seed=1\nTry link: seed=2\nTry link: problem=shaw&noise=0.1&k="
    [group] = lesson_groups([parse_lesson("a", "a", text.encode())])
    found = {tuple(given.get(key) for key in ("seed", "problem", "noise")) for given in group}
    assert found == set(itertools.product([None, "1", "2"], [None, "shaw"], [None, "0.1"]))
    assert len(group) == len(found)


def test_a_combination_that_would_cost_far_more_than_its_parts_links_is_left_out():
    text = "## A\nLink: n=512\nTry link: problem=blur&n=32"
    [group] = lesson_groups([parse_lesson("a", "a", text.encode())])
    assert [(given.get("problem"), given["n"]) for given in group] == [(None, "512"), ("blur", "32"), (None, "32")]


def test_the_menu_warns_of_an_upload_in_another_part_of_the_lesson(tmp_path, monkeypatch):
    text = f"## A\nLink: n=16\n## B\nLink: n=16\nTry link: problem=upload&upload={32 * 'a'}"
    scheduler = small_course(tmp_path, monkeypatch, text)
    for link, warns in ("n=16&lesson=small", True), ("n=16&view=lessons", True), ("n=16", False):
        assert ("shows your data" in live(scheduler, link)["regions"]["exports"]) == warns


def test_a_page_forgets_a_pinned_upload_once_that_is_deleted(new_app, monkeypatch):
    monkeypatch.setattr("layouts.saved.plan.noise_links", lambda given: [])
    app = new_app()
    client = app.test_client()
    pinned = upload(client, A=npy(np.diag(0.5 ** np.arange(16))))
    link = query.join(query.with_changes(query.split(SMALL), pin=pinned))

    def has_pinned_curves():
        page = SavedPage(client.get(f"/export/page.html?{link}").text)
        return "pinned" in json.dumps(tiles(page.answer(link))["error"])

    assert has_pinned_curves()
    app.extensions["scheduler"].uploads.path(query.split(pinned)["upload"]).unlink()
    assert not has_pinned_curves()


def test_other_runs_of_a_small_picture_keep_fewer_steps_than_the_links_own(scheduler, monkeypatch):
    monkeypatch.setattr("layouts.saved.plan.LEVELS", ["0.1"])
    link = "problem=blur&n=16&methods=landweber&steps=60"
    page = SavedPage(saved_page(scheduler, link))
    other = query.join(query.with_changes(query.split(link), noise=0.1))
    assert page.answer(link)["steps"]["slider_steps"] == live(scheduler, link)["steps"]["slider_steps"]
    assert len(page.answer(other)["steps"]["slider_steps"]) <= 32


@pytest.mark.parametrize(
    "link",
    [
        "problem=shaw&n=32&k=25",
        "n=16&methods=landweber&k=5000",
        "n=16&steps=1&noise=0",
        "n=16&methods=tikhonov&lambda=0.1",
        "problem=blur&n=16&methods=tsvd",
        "problem=blur&image=snapshot&blurred=1&n=32&methods=lsqr",
    ],
)
def test_the_preview_is_a_small_svg_with_the_pages_sentence(scheduler, link):
    run = Experiment(scheduler, query.split(link))
    found, answer = preview(run), live(scheduler, link)
    steps = answer["steps"]
    sentence = answer["regions"].get("headline") or steps["sentences"][steps["slider_steps"].index(steps["k"])]
    assert rich_html(found.sentence) == sentence
    picture = ElementTree.fromstring(found.svg)
    assert len(found.svg) < 12_000 and "nan" not in found.svg
    assert run.label(run.shown_method) in "".join(picture.itertext())


def test_the_previews_dot_lies_where_its_axes_put_the_best_step(scheduler):
    run = Experiment(scheduler, query.split("problem=shaw&n=32&methods=mr2"))
    picture, history = ElementTree.fromstring(preview(run).svg), run.history("mr2")
    texts = {(each.text, each.get("text-anchor")): each.attrib for each in picture.findall("{*}text")}
    x5, x10 = (float(texts[text, "middle"]["x"]) for text in ("5", "10"))
    y1, y01 = (float(texts[text, "end"]["y"]) - 5 for text in ("1", "0.1"))
    axes = picture.find("{*}svg")
    x, y = (float(axes.get(name)) + float(axes.find("{*}circle").get(f"c{name}")) for name in "xy")
    assert 5 + 5 * (x - x5) / (x10 - x5) == pytest.approx(history.best_k, abs=0.1)
    assert 10 ** -((y - y1) / (y01 - y1)) == pytest.approx(history.best_error, rel=0.04)
