"""The answer of /api/claims. Its fields are public."""

from semiconv.runs.experiment import Experiment
from semiconv.runs.reports import Report, strict
from semiconv.teaching.trials import trial


def claims_report(experiment: Experiment) -> Report:
    result = trial(experiment)
    claims = {
        key: {
            "statement": outcome.claim.statement,
            "criterion": outcome.claim.criterion,
            "paper_expects": outcome.paper_expects,
            "scored": outcome.scored,
            "not_scored_because": outcome.why_inapplicable,
            "held": outcome.held,
            "median": outcome.median,
            "figures": outcome.figures,
            "failure": outcome.failure,
        }
        for key, outcome in result.outcomes.items()
    }
    methods = {
        method: {
            "median_best_k": spread.median_best_k,
            "median_ratio": spread.median_ratio,
            "error": {"p10": spread.low, "median": spread.median, "p90": spread.high},
        }
        for method, spread in result.spreads.items()
    }
    tsvd = {"median_best_k": result.tsvd_k, "median_best_error": result.tsvd_error}
    return strict(
        {"query": experiment.query, "draws": result.draws, "claims": claims, "tsvd": tsvd, "methods": methods}
    )
