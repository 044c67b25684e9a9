"""Links are a public interface."""

from dataclasses import asdict
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems.files
import semiconv
import solvers
from layouts.panels import NAMES as PANEL_NAMES
from semiconv.config import from_environment
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.settings import TABLE
from solvers.methods.registry import BUILT_IN


def read(text):
    settings, faults = query.read(query.split(text))
    assert not faults
    return settings


def test_the_defaults_are_those_that_saved_links_rely_on():
    released = (
        "problem=gravity&image=shapes&blurred=0&n=1024&band=3&sigma=0.7&decay=exp&alpha=0.5&beta=0.5&definite=1"
        "&noise=0.001&seed=0&methods=minres,mr2,hybrid-minres,tsvd&steps=30&reorth=1&inner=tsvd&rule=best&draws=50"
        "&view=explore&figure=1&part=1"
    )
    assert read("") == read(released)
    assert read("problem=blur") == read("problem=blur&n=256&noise=5e-3")
    assert read("problem=upload").noise == read("problem=blur&blurred=1").noise == 0


@pytest.mark.parametrize("typed", ["1E-3", "0,001", "0.1%25", "0.1%", "+ .001 ", "10^-3", "1e−3", "1.0D-3"])
def test_a_number_is_read_as_people_type_it(typed):
    assert read(f"noise={typed}").noise == 0.001


def test_names_are_read_as_people_type_them():
    assert read("Problem= Shaw&amp;methods=TSVD, MR-II,Hybrid MINRES,&fbclid=x") == read(
        "problem=shaw&methods=mr2,hybrid-minres,tsvd"
    )


def test_panels_keep_their_order():
    assert read("panels=Split, error,split,sigma-steps").panels == ("split", "error", "sigma-steps")


@pytest.mark.parametrize("typed", ["problem%3DShaw%26noise%3D1%2525", "http://host/%3Fnoise%3D0.01%26problem%3Dshaw"])
def test_a_pin_is_a_query_or_a_whole_link(typed):
    assert read(f"pin={typed}").pin == "problem=shaw&noise=0.01"


def test_a_pin_holds_no_pin():
    assert read(query.join({"pin": query.join({"seed": "1", "pin": "seed=2"})})).pin == "seed=1"


@pytest.mark.parametrize(
    ("key", "typed", "words"),
    [
        ("smooth", "-2", "one of 0, 1, 2"),
        ("smooth", " –1", "one of 0, 1, 2"),
        ("panels", "a,b,c,d,e", "1 to 4 names"),
        ("panels", "<b>", "1 to 4 names"),
        ("pin", "noise=lots", "in it noise must be"),
        ("pin", "nothing", "another run's query"),
        ("pin", "seed=1&" * 300, "at most 2000"),
        ("drawing", "0,0,0", "not all 0"),
        ("drawing", "5", "2 to 64"),
        ("drawing", "1," * 64 + "1", "2 to 64"),
        ("drawing", "1,100", "-99 to 99"),
        ("radius", "1e9", "0 to 256"),
        ("k", "2e12", "whole number"),
    ],
)
def test_a_bad_value_is_named_and_keeps_its_default(key, typed, words):
    settings, (fault,) = query.read({key: typed})
    assert fault.key == key and words in str(fault)
    assert settings == read("")


@given(
    st.dictionaries(
        st.sampled_from(list(TABLE)),
        st.text(max_size=12) | st.from_regex(r"[0-9]{1,3}([.,e-][0-9]{1,2})?", fullmatch=True),
    )
)
def test_any_text_gives_settings_that_survive_a_round_trip(typed):
    settings, faults = query.read(typed)
    assert all(str(fault).startswith(fault.key) for fault in faults)
    assert read(query.canonical(settings, asdict(settings))) == settings


def test_the_docs_list_every_public_name():
    manual = (Path(__file__).parents[2] / "docs" / "links-and-api.md").read_text(encoding="utf-8")
    names = [*TABLE, *PANEL_NAMES, *PROBLEMS, *(key.removeprefix("hybrid-") for key in BUILT_IN), "own"]
    names += [*problems.__all__, *problems.files.__all__, *solvers.__all__, *semiconv.__all__]
    assert [name for name in names if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(
    ("name", "value"),
    [("CACHE_MB", "lots"), ("UPLOADS", "maybe"), ("REDIS_URL", "cache:6379"), ("LESSONS_DIR", "no/such/folder")],
)
def test_a_bad_variable_is_named(name, value):
    with pytest.raises(ValueError, match=f"SEMICONV_{name} must"):
        from_environment({f"SEMICONV_{name}": value})
