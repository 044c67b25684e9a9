"""How much each stopping rule loses: the error at its step over the smallest error of the run.

A rule that finds no stop is charged the error of the last step.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from threadpoolctl import threadpool_limits

import problems
from benchmarks.measuring import table
from solvers import Result, decompose, solve
from solvers.rules.choice import STOPPING_RULES

FREDHOLM = [problems.shaw, problems.foxgood, problems.gravity, problems.phillips, problems.deriv2]
NOISE_LEVELS = [1e-2, 1e-3, 1e-4]
PURE = ["mr2", "minres", "lsqr"]

Losses = dict[tuple[str, str], list[float]]


def loss(result: Result, rule: str, best: Result) -> float:
    return result.error[(result.stops[rule] or result.steps) - 1] / best.best_error


def losses(cases: Iterable[problems.Problem], levels: list[float], seeds: range, *, hybrids: bool) -> Losses:
    """For each method and rule, the loss in every run.

    A hybrid uses the rule both for its parameter and to stop, and is compared with its best under rule=best.
    """
    found: Losses = defaultdict(list)
    for problem in cases:
        svd = decompose(problem.A)
        for level, seed in ((level, seed) for level in levels for seed in seeds):
            b = problems.add_noise(problem.b, level, seed=seed)
            known = {"x_true": problem.x_true, "noise_norm": level * np.linalg.norm(problem.b)}

            for method in PURE:
                result = solve(problem.A, b, method, svd=svd, **known)
                for rule in STOPPING_RULES:
                    found[method, rule].append(loss(result, rule, result))
                result = solve(problem.A, b, method, **known)
                found[method, "auto, no SVD"].append(loss(result, "auto", result))
                for inner in ("tsvd", "tikhonov") if hybrids else ():
                    hybrid = {"method": f"hybrid-{method}", "inner": inner, "svd": svd, **known}
                    best = solve(problem.A, b, **hybrid)
                    for rule in STOPPING_RULES:
                        result = solve(problem.A, b, rule=rule, **hybrid)
                        found[f"hybrid-{method}, {inner}", rule].append(loss(result, rule, best))
    return found


def report(title: str, found: Losses) -> None:
    def cell(values: list[float] | None) -> str:
        return "{:.2f} / {:.3g} / {:.3g}".format(*np.percentile(values, [50, 90, 100])) if values else ""

    methods, rules = (list(dict.fromkeys(names)) for names in zip(*found, strict=True))
    rows = ([method, *(cell(found.get((method, rule))) for rule in rules)] for method in methods)
    table(f"{title}: median / 90th percentile / worst", ["method", *rules], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=1024)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--pure", action="store_true", help="leave out the hybrids and blur")
    options = parser.parse_args()
    threadpool_limits(1)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    cases = (make(options.n) for make in FREDHOLM)
    report(f"Five 1-D problems, n = {options.n}", losses(cases, NOISE_LEVELS, seeds, hybrids=not options.pure))
    if not options.pure:
        widths = [(3, 0.7), (7, 2.0)]
        cases = (problems.blur(band=b, sigma=s, image=i) for b, s in widths for i in ("shapes", "chart", "stars"))
        report("Blur, 256 × 256", losses(cases, [5e-2, 5e-3, 1e-3], seeds[:1], hybrids=True))


if __name__ == "__main__":
    main()
