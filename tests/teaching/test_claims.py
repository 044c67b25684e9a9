"""The claims, and what the paper expects of them."""

import pytest

from semiconv.link import query
from semiconv.teaching import headlines
from semiconv.teaching.noise_draws import score_claims
from semiconv.teaching.paper import FIGURES, changed_keys, with_open_figure


@pytest.fixture
def claims(client):
    return lambda link: client.get(f"/api/claims?n=128&draws=3&{link}").json["claims"]


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("problem=gravity", True),
        ("problem=phillips", True),
        ("problem=deriv2", False),
        ("problem=blur&n=16", False),
        ("problem=blur&n=16&band=7&sigma=2", True),
        ("problem=spectrum&decay=power&alpha=0.7", False),
        ("problem=spectrum&decay=power&alpha=1.5", True),
        ("problem=blur&n=16&band=1", None),
        ("problem=gravity&noise=0", None),
    ],
)
def test_the_paper_expects_full_regularization_of_mr2_unless_the_problem_is_mild(claims, link, expected):
    assert claims(link)["mr2-full"]["paper_expects"] is expected


def test_a_claim_that_holds_against_the_paper_is_a_refutation(run):
    result = score_claims(run("problem=deriv2&n=256&draws=3"))
    outcome = result.outcomes["mr2-full"]
    assert (outcome.held, outcome.agreement) == (3, "disagrees")
    assert "seed=0" in outcome.counterexample
    assert "2 came out the other way" in headlines.claims(result)


@pytest.mark.parametrize(
    ("link", "scored", "reason"),
    [
        ("problem=deriv2&n=256&noise=1e-7", {"theorem-5.2", "theorem-5.3"}, "still be falling"),
        ("steps=1", {"theorem-5.2"}, ""),
    ],
)
def test_a_run_that_is_too_short_is_not_scored(claims, link, scored, reason):
    found = claims(link)
    assert {key for key, claim in found.items() if claim["scored"]} == scored
    for claim in (claim for claim in found.values() if not claim["scored"]):
        assert (claim["held"], claim["median"], claim["failure"], claim["figures"]) == (0, None, None, [None] * 3)
        assert reason in claim["not_scored_because"]


def test_the_theorems_are_not_scored_without_their_hypothesis(claims):
    found = claims("reorth=0")
    assert [found[key]["scored"] for key in ("theorem-5.2", "theorem-5.3", "mr2-beats-minres")] == [0, 0, 3]
    assert "orthonormal" in found["theorem-5.3"]["not_scored_because"]


@pytest.mark.parametrize("number", FIGURES)
@pytest.mark.parametrize("more", ["", "&steps=1&noise=0&reorth=0"])
def test_a_figures_findings_fit_a_small_table(run, number, more):
    rows = FIGURES[number].findings(run(f"{FIGURES[number].link(number)}&n=32{more}"))
    assert 3 <= len(rows) <= 9
    assert all(0 < len(cell) <= 55 and "nan" not in cell and "None" not in cell for row in rows for cell in row)


def test_a_figures_findings_follow_the_settings(run):
    papers, changed = (run(FIGURES[3].link(3) + more) for more in ("", "&noise=0.05"))
    assert ("MR-II’s best step", "3", "12", "disagrees") in FIGURES[3].findings(papers)
    assert FIGURES[3].findings(changed) != FIGURES[3].findings(papers)
    assert (changed_keys(papers), changed_keys(changed)) == ([], ["noise"])
    assert {verdict for *_, verdict in FIGURES[3].findings(changed)} == {"not scored"}


@pytest.mark.parametrize(
    ("figure", "verdicts"),
    [
        (1, "---++++++"),  # shaw turns two steps later than in the paper
        (2, "-+++-+"),
        (4, "++++-+-+"),
        (5, "-+++"),
        (6, "++++"),
        (10, "+---+--?"),
    ],
)
def test_each_row_of_a_figure_agrees_or_disagrees(run, figure, verdicts):
    signs = {"agrees": "+", "disagrees": "-", "not scored": "?"}
    rows = FIGURES[figure].findings(run(FIGURES[figure].link(figure)))
    assert "".join(signs[verdict] for *_, verdict in rows) == verdicts


@pytest.mark.parametrize("sigma", [0.7, 1, 2, 3, 4, 8])
def test_a_wider_blur_is_more_ill_posed_even_where_the_band_cuts_it_off(run, sigma):
    assert FIGURES[11].findings(run(f"{FIGURES[11].link(11)}&n=48&sigma={sigma}"))[-1][2].startswith("more ill-posed")


@pytest.mark.parametrize(
    ("problem", "figure", "steps", "held"), [("gravity", 2, "turns at 5, small σ at 8", 0), ("shaw", 1, "8", 3)]
)
def test_a_small_projected_value_explains_the_turn_of_minres_on_some_problems_only(run, problem, figure, steps, held):
    rows = FIGURES[figure].findings(run(FIGURES[figure].link(figure)))
    assert [found for what, _, found, _ in rows if what.startswith(problem) and "small σ" in what] == [steps]
    outcome = score_claims(run(f"problem={problem}&draws=3")).outcomes["small-sigma-turns-minres"]
    assert (outcome.paper_expects, outcome.scored, outcome.held) == (True, 3, held)


def test_a_prior_changes_neither_a_figure_nor_a_claim(client):
    link = query.split(FIGURES[1].link(1))
    assert with_open_figure(link | query.split("smooth=2&nonnegative=1&relaxation=1&methods=tv&steps=5000")) == link
    refused = client.get("/api/claims?n=32&smooth=1")
    assert refused.status_code == 400 and "no smoothness prior" in refused.text
