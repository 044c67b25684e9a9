"""The answer of /api/claims. Its fields are public."""

from semiconv.runs.experiment import Experiment
from semiconv.runs.reports import Report, to_json_values
from semiconv.teaching.noise_draws import score_claims


def claims_report(experiment: Experiment) -> Report:
    result = score_claims(experiment)
    claims = {
        key: {
            "statement": outcome.claim.statement,
            "criterion": outcome.claim.criterion,
            "paper_expects": outcome.paper_expects,
            "scored": outcome.scored,
            "not_scored_because": outcome.why_inapplicable,
            "held": outcome.held,
            "median": outcome.median,
            "figures": outcome.statistics,
            "failure": outcome.failure,
        }
        for key, outcome in result.outcomes.items()
    }
    methods = {
        method: {
            "median_best_k": summary.median_best_k,
            "median_ratio": summary.median_ratio,
            "error": {"p10": summary.low, "median": summary.median, "p90": summary.high},
        }
        for method, summary in result.summaries.items()
    }
    tsvd = {"median_best_k": result.tsvd_k, "median_best_error": result.tsvd_error}
    return to_json_values(
        {"query": experiment.query, "draws": result.draws, "claims": claims, "tsvd": tsvd, "methods": methods}
    )
