"""The paper's claims on its five 1-D problems: n = 1024, noise 1e-3, 30 steps, seeds 0 to 49."""

from benchmarks.measuring import new_server, table
from solvers.methods.registry import METHODS

PROBLEMS = ["shaw", "foxgood", "gravity", "phillips", "deriv2"]


def cell(claim: dict) -> str:
    """Return a claim's cell in the table, in bold where most draws go against the paper."""
    if not claim["scored"]:
        return "not scored"
    out_of = "" if claim["scored"] == len(claim["figures"]) else f" of {claim['scored']}"
    text = f"{claim['held']}{out_of} ({claim['median']:.2f})"
    if claim["paper_expects"] is None:
        return f"{text} †"
    return text if (2 * claim["held"] > claim["scored"]) == claim["paper_expects"] else f"**{text}**"


if __name__ == "__main__":
    with new_server() as server:
        trials = [server.json(f"api/claims?problem={problem}") for problem in PROBLEMS]
    claims = [
        [claim["statement"].replace("|", "\\|"), *(cell(one["claims"][key]) for one in trials)]
        for key, claim in trials[0]["claims"].items()
    ]
    table("Draws of 50 in which a claim held (and its median ratio)", ["claim", *PROBLEMS], claims)
    medians = [
        [
            METHODS[key].label,
            *("{median_best_k:g} ({median_ratio:.2f})".format(**one["methods"][key]) for one in trials),
        ]
        for key in trials[0]["methods"]
    ]
    medians.append(["TSVD", *(f"{one['tsvd']['median_best_k']:g}" for one in trials)])
    table("Median best step (and best error over TSVD's)", ["method", *PROBLEMS], medians)
