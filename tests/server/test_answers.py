"""The server keeps a finished answer, compressed, and never one that asking again would change."""

import gzip
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from benchmarks.measuring import page_request
from callbacks import page
from layouts import answer as answering
from layouts import grid
from semiconv.cache.workers import Busy, Pending
from semiconv.hosting import answers
from tests.harness import ROOT, wait_until

STORED = min((ROOT / "tests/data/uploads-v2").glob("12bc*.npz"))
LESSON = "# Mine\n## One\nLink: n=16\nThe {} wording."


class Hall:
    """Asks as browsers do, each request with a serial number of its own."""

    def __init__(self, server):
        self.server, self.serials = server, count(2)
        self.body = page_request(self)

    def json(self, path):
        return self.server.test_client().get(path).json

    def post(self, keys, encoding="gzip, deflate"):
        body = self.body(keys).replace(b'"serial": 1', b'"serial": %d' % next(self.serials))
        headers = {"Accept-Encoding": encoding, "Content-Type": "application/json"}
        return self.server.test_client().post(answers.CALLBACK, data=body, headers=headers)

    def ask(self, keys):
        return json.loads(gzip.decompress(self.post(keys).data))["response"]["answer"]["data"]


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """The links that were drawn. None has to wait."""
    links = []
    monkeypatch.setattr(answering, "PATIENCE", 300)
    monkeypatch.setattr(page, "respond", lambda *asked: links.append(asked[1]) or answering.respond(*asked))
    return links


@pytest.fixture
def hall(new_app):
    return Hall(new_app())


def test_the_first_screen_is_drawn_once_and_takes_at_most_65_kb(app, drawn):
    """Little noise gives the largest answers."""
    hall = Hall(app)
    first, second = hall.post("noise=3e-6"), hall.post("noise=3e-6")
    assert len(drawn) == 1
    assert first.data == second.data
    assert second.content_encoding == "gzip"
    assert second.content_length <= 65_000
    assert hall.post("noise=3e-6", "identity").data == gzip.decompress(first.data)


def test_those_who_ask_at_once_wait_for_one_drawing(hall, drawn, monkeypatch):
    arrived, digest, screen = [], answers.request_digest, answering.screen
    monkeypatch.setattr(answers, "request_digest", lambda environ: arrived.append(1) or digest(environ))
    monkeypatch.setattr(answering, "screen", lambda *asked: wait_until(lambda: len(arrived) == 8) or screen(*asked))
    with ThreadPoolExecutor(8) as pool:
        assert len({reply.data for reply in pool.map(hall.post, ["n=16"] * 8)}) == 1
    assert len(drawn) == 1
    assert not hall.server.extensions["answers"].in_progress


@pytest.mark.parametrize("trouble", [Pending("Solving", 0.5), Busy(), MemoryError()], ids=type)
def test_a_wait_or_an_error_is_not_kept(hall, monkeypatch, trouble):
    def fail(*_):
        raise trouble

    with monkeypatch.context() as patch:
        patch.setattr(answering, "screen", fail)
        assert "edition" not in hall.ask("n=16")
    assert hall.ask("n=16")["rows"]


def test_an_answer_with_a_failed_panel_is_not_kept(hall, drawn, monkeypatch):
    in_rows = grid.in_rows
    monkeypatch.setattr(grid, "in_rows", lambda tiles: [*in_rows(tiles), [{"failed": True}]])
    assert "edition" not in hall.ask("n=16") | hall.ask("n=16")
    assert len(drawn) == 2


def test_an_edited_lesson_shows_at_once(new_app, tmp_path, drawn):
    (folder := tmp_path / "lessons").mkdir()
    hall, link = Hall(new_app(lessons_dir=folder)), "lesson=mine&part=1"
    assert "Mine" not in str(hall.ask("view=lessons"))
    editions = set()
    for word in "first", "better":
        (folder / "mine.txt").write_text(LESSON.format(word))
        assert f"The {word} wording" in hall.ask(link)["regions"]["lesson"]
        editions.add(hall.ask(link)["edition"])
    assert (len(drawn), len(editions)) == (3, 2)
    assert "Mine" in str(hall.ask("view=lessons"))
    shutil.rmtree(folder)
    assert "has no lesson" in hall.ask(link)["regions"]["notices"]


@pytest.mark.parametrize("link", ["problem=upload&upload={}", "n=16&pin=problem%3Dupload%26upload%3D{}"])
def test_an_upload_may_come_and_go(hall, tmp_path, link):
    def is_missing():
        return "is missing" in hall.ask(link.format(STORED.stem))["regions"]["notices"]

    (folder := tmp_path / "data/uploads").mkdir(parents=True)
    assert is_missing()
    shutil.copy(STORED, folder)
    assert not is_missing()
    (folder / STORED.name).unlink()
    assert is_missing()


def test_an_upgrade_is_a_new_edition(scheduler, monkeypatch):
    before = answers.edition(scheduler)
    monkeypatch.setattr(scheduler.shared, "version", "another")
    assert answers.edition(scheduler) != before


def test_answers_count_towards_the_bound_on_memory(hall, drawn):
    store = hall.server.extensions["scheduler"].memory.small
    size = hall.post("n=16&k=1").content_length
    store.limit = store.size + 3 * size
    for k in [*range(2, 9), 8, 1]:
        hall.post(f"n=16&k={k}")
    assert [link["k"] for link in drawn] == [*"123456781"]


@pytest.mark.parametrize("body", [b"", b"[]", b'{"inputs": [{"value": 1}]}', b'{"inputs": [{"value": {"query": ""}}]}'])
def test_a_malformed_request_is_left_to_dash(client, scheduler, body):
    kept = len(scheduler.memory.small.entries)
    assert client.post(answers.CALLBACK, data=body, mimetype="application/json").status_code >= 400
    assert len(scheduler.memory.small.entries) == kept
