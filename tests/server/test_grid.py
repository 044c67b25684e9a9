"""A panel's failure costs only that panel, and a user's text stays text in it."""

from dataclasses import replace

import numpy as np
import pytest

from layouts import grid, panels
from layouts.answer import respond
from semiconv.cache.workers import Busy, Pending
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from tests.harness import wait_until


@pytest.fixture
def answer_when_gamma_raises(scheduler, monkeypatch):
    def answer(error, stage="numbers"):
        def fail(given):
            raise error

        broken = [replace(each, **{stage: fail}) if each.name == "gamma" else each for each in panels.PANELS]
        monkeypatch.setattr(panels, "PANELS", broken)
        return respond(scheduler, {"n": "24"})

    wait_until(lambda: "rows" in respond(scheduler, {"n": "24"}))
    assert not grid.has_failure(respond(scheduler, {"n": "24"}))
    return answer


@pytest.mark.parametrize("stage", ["numbers", "draw"])
def test_the_other_panels_are_drawn_and_the_cause_is_logged(answer_when_gamma_raises, caplog, stage):
    answer = answer_when_gamma_raises(np.linalg.LinAlgError("did not converge"), stage)
    *others, gamma = (tile for row in answer["rows"] for tile in row)
    assert [bool(tile["figure"]) for tile in others] == [True] * 3
    assert grid.FAILED in gamma["body"]
    assert grid.has_failure(answer)
    assert "gamma" in caplog.text and "did not converge" in caplog.text


@pytest.mark.parametrize("error", [Pending("Working", 0.5), Busy()])
def test_work_under_way_is_no_failure(answer_when_gamma_raises, caplog, error):
    assert "wait" in answer_when_gamma_raises(error)
    assert not caplog.text


@pytest.mark.parametrize("keys", ["n=16&methods=lsqr,tsvd,fista", "problem=blur&n=16&methods=lsqr,fista"])
def test_a_methods_name_stays_text_in_every_panel(scheduler, monkeypatch, keys):
    monkeypatch.setattr(Experiment, "label", lambda experiment, method: "<a href='x'>{k}</a>")
    experiment = Experiment(scheduler, query.split(f"{keys}&steps=4&draws=2"))
    tiles = grid.tiles([grid.Cell(name, experiment) for name in panels.panels_for(experiment.info)])
    assert not grid.has_failure({"rows": [tiles]})
    assert "&lt;a href" in str(tiles)
    assert [tile["name"] for tile in tiles if "<a href" in str(tile)] == []
