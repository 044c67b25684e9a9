"""No choice in the sidebar leads to a link with a fault."""

import pytest

from layouts.control_states import control_states
from layouts.panels import PANELS
from layouts.views.explore import ALTERNATE_OF
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from solvers.methods.registry import METHODS


def after(scheduler, keys, key, value):
    """The run that a control's new value gives, as in assets/scripts/controls.js."""
    before = Experiment(scheduler, query.split(keys))
    if key == "methods":
        value = ",".join(each for each in METHODS if (each in before.settings.methods) != (each == value))
    linked = control_states(before.settings, before.given, before, ())[key]["linked"]
    changes = linked.get(value, linked.get("*", {})) | {key: value}
    return Experiment(scheduler, query.with_changes(before.given, **changes))


@pytest.mark.parametrize(
    ("keys", "key", "value", "steps"),
    [
        ("n=32", "methods", "fista", 5000),
        ("problem=tomo", "methods", "tv", 300),
        ("problem=tomo&steps=400", "methods", "tv", 400),
        ("problem=tomo&methods=tv&steps=40", "methods", "lsqr", 40),
        ("methods=lsqr,fista,tv&steps=5000", "methods", "tv", 5000),
        ("methods=lsqr,tv&steps=5000&nonnegative=1", "methods", "tv", 30),
        ("methods=kaczmarz,tv&steps=5000", "methods", "tv", 30),
        ("methods=lsqr,landweber&steps=900", "methods", "landweber", 30),
        ("methods=tv&steps=5000&nonnegative=1", "problem", "tomo", 30),
        ("methods=tv&steps=5000", "problem", "shaw", 5000),
        ("methods=lsqr,fista&steps=100&smooth=1", "smooth", "0", 100),
        ("smooth=2", "problem", "tomo", 30),
        ("problem=blur&image=cat&n=256&methods=tv&steps=600", "colour", "1", 600),
    ],
)
def test_the_steps_suit_the_methods(scheduler, keys, key, value, steps):
    run = after(scheduler, keys, key, value)
    assert (run.settings.steps, run.faults) == (steps, [])
    assert not [note for note in run.notes if "prior" in note or "≥" in note]


def test_the_steps_that_come_with_tv_keep_to_the_limit(scheduler):
    run = after(scheduler, "problem=blur&n=1024&methods=lsqr", "methods", "tv")
    assert (run.settings.steps, run.faults) == (300, [])


@pytest.mark.parametrize("methods", ["fista", "mr2,fista", "landweber,tv"])
@pytest.mark.parametrize(("key", "value"), [("smooth", "0"), ("nonnegative", "1")])
def test_what_a_smoothness_prior_turns_off_comes_back_whole(scheduler, methods, key, value):
    smooth = after(scheduler, f"problem=deriv2&n=32&methods={methods}&steps=5000&nonnegative=1", "smooth", "1")
    assert (smooth.settings.smooth, smooth.faults) == (1, [])
    back = after(scheduler, query.join(smooth.given), key, value).settings
    assert set(methods.split(",")) <= set(back.methods)
    assert (back.smooth, back.steps, back.nonnegative) == (0, 5000, True)


@pytest.mark.parametrize(
    ("keys", "key", "value", "are_kept"),
    [
        ("n=32&panels=split,solution,sigma,gamma", "problem", "tomo", False),
        ("n=32&smooth=1&panels=split,solution,sigma,gamma", "problem", "tomo", False),
        ("n=32&panels=error,solution,sigma,gamma", "problem", "blur", False),
        ("problem=blur&n=32&panels=compare-best,split,difference", "problem", "shaw", False),
        ("problem=blur&n=32&panels=solution,split,true", "blurred", "1", False),
        ("n=32&panels=split,solution,sigma,gamma", "problem", "heat", True),
        ("n=32&panels=split,sigma", "problem", "blur", True),
        ("n=32&panels=gamma,error,picard,filters", "problem", "blur", True),
    ],
)
def test_panels_that_were_only_swapped_do_not_outlast_their_kind_of_problem(scheduler, keys, key, value, are_kept):
    assert ("panels" in after(scheduler, keys, key, value).given) == are_kept


def test_every_alternate_is_known_to_stand_for_its_panel():
    pairs = [(each.name, each.alternate[1]) for each in PANELS if each.alternate]
    assert all(ALTERNATE_OF.get(one, one) == ALTERNATE_OF.get(other, other) for one, other in pairs)
