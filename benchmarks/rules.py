"""How much each stopping rule loses: the error at its step over the smallest error of the run.

A rule that finds no stop is charged the error of the last step.
"""

import argparse
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import problems
from benchmarks.measuring import table
from problems import Problem
from semiconv.teaching.formatting import factor
from solvers import Result, decompose, solve
from solvers.linalg.basics import Array
from solvers.linalg.operators import is_symmetric
from solvers.rules.choice import STOPPING_RULES

FREDHOLM = [problems.shaw, problems.foxgood, problems.gravity, problems.phillips, problems.deriv2]
LEVELS = (1e-2, 1e-3, 1e-4)
CORRELATIONS = {"white": 0.0, "AR(1), correlation 0.5": 0.5, "AR(1), correlation 0.8": 0.8}
POISSON = "Poisson"
IMAGES = "shapes", "chart", "stars", "cat"
PRIORS: dict[str, dict[str, Any]] = {
    "": {},
    "x ≥ 0": {"nonnegative": True},
    "smooth = 1": {"smooth": 1},
    "smooth = 2": {"smooth": 2},
}

Losses = dict[tuple[str, str], list[float]]


def other_problems(n: int) -> list[Problem]:
    """Return ten problems that are not the paper's."""
    return [
        problems.baart(n),
        problems.heat(n),
        problems.heat(n, kappa=5),
        problems.spectrum(n, decay="exp", alpha=0.3),
        problems.spectrum(n, decay="power", alpha=1.5),
        problems.with_solution(problems.shaw(n), "step"),
        problems.with_solution(problems.gravity(n), "step"),
        problems.with_solution(problems.gravity(n), "spikes"),
        problems.with_solution(problems.phillips(n), [0, 2, 1, 3, 0]),
        problems.with_solution(problems.deriv2(n), [0, 1, 3, 0]),
    ]


def noisy(b: Array, kind: str, level: float, seed: int) -> Array:
    random = np.random.RandomState(seed)
    if kind == POISSON:
        counts_per_unit = np.abs(b).sum() / (level * np.linalg.norm(b)) ** 2
        return np.sign(b) * random.poisson(counts_per_unit * np.abs(b)) / counts_per_unit
    noise = lfilter([1], [1, -CORRELATIONS[kind]], random.standard_normal(len(b)))
    return b + level * np.linalg.norm(b) / np.linalg.norm(noise) * noise


def runs(
    cases: Iterable[Problem], levels: Iterable[float], seeds: range, kind: str = "white", *, svd: bool = True
) -> Iterator[dict[str, Any]]:
    """Yield the arguments of `solve` for each problem, noise level and seed."""
    for problem in cases:
        known = {"A": problem.A, "x_true": problem.x_true, "svd": decompose(problem.A) if svd else None}
        for level, seed in product(levels, seeds):
            b = noisy(problem.b, kind, level, seed)
            yield {**known, "b": b, "noise_norm": np.linalg.norm(b - problem.b)}


def loss(result: Result, rule: str, best: Result) -> float:
    return result.error[result.index(result.stops[rule] or result.steps)] / best.best_error


def add_losses(found: Losses, row: str, result: Result) -> None:
    for rule in STOPPING_RULES:
        found[row, rule].append(loss(result, rule, result))


def by_method(arguments: Iterable[dict[str, Any]], steps: dict[str, int]) -> Losses:
    found: Losses = defaultdict(list)
    for run, method in product(arguments, steps):
        add_losses(found, method, solve(method=method, steps=steps[method], **run))
        if run["svd"] and method in ("mr2", "lsqr"):
            blind = solve(method=method, steps=steps[method], **run | {"svd": None})
            found[method, "auto, no SVD"].append(loss(blind, "auto", blind))
    return found


def by_noise(n: int, seeds: range) -> Losses:
    """Return the losses for each kind of noise, with MR-II, or with LSQR where A is not symmetric."""
    found: Losses = defaultdict(list)
    for kind in (*CORRELATIONS, POISSON):
        for run in runs(other_problems(n), LEVELS, seeds, kind):
            add_losses(found, kind, solve(method="mr2" if is_symmetric(run["A"]) else "lsqr", **run))
    return found


def by_hybrid(arguments: Iterable[dict[str, Any]]) -> Losses:
    """Return the hybrids' losses. A rule picks both the parameter and the stop, against the best under rule=best."""
    found: Losses = defaultdict(list)
    for run, method, inner in product(arguments, ("hybrid-mr2", "hybrid-minres"), ("tsvd", "tikhonov")):
        best = solve(method=method, inner=inner, **run)
        for rule in STOPPING_RULES:
            result = solve(method=method, inner=inner, rule=rule, **run)
            found[f"{method}, {inner}", rule].append(loss(result, rule, best))
    return found


def by_prior(cases: Iterable[Problem], levels: Iterable[float], seeds: range, steps: dict[str, int]) -> Losses:
    """Return the losses with priors. A key of `steps` is a method's key, and after a comma one of `PRIORS`."""
    found: Losses = defaultdict(list)
    for problem in cases:
        is_scan = sparse.issparse(problem.A)
        shape = (math.isqrt(problem.A.shape[1]),) * 2 if is_scan else None
        has_svd = not is_scan and bool(getattr(problem.A, "structure", True))
        for run, row in product(runs([problem], levels, seeds, svd=has_svd), steps):
            method, _, prior = row.partition(", ")
            options = PRIORS[prior] | {"shape": shape if method == "tv" else None, "steps": steps[row]}
            result = solve(method=method, **run | options)
            for rule in "discrepancy", "lcurve", "auto":
                found[row, rule].append(loss(result, rule, result))
    return found


def report_priors(seeds: range) -> None:
    """Print the losses. Auto was tuned on other noise levels and seeds, and mostly other sizes, blurs and problems."""
    steps = dict.fromkeys(("fista", "fista, x ≥ 0", "tv", "tv, x ≥ 0", "landweber, x ≥ 0"), 300)
    blurs: list[dict[str, Any]] = [
        {"band": 4, "sigma": 0.9},
        {"band": 6, "sigma": 1.6, "boundary": "periodic"},
        {"psf": "defocus", "radius": 4, "boundary": "reflective"},
        {"psf": "motion", "length": 7, "angle": 60},
    ]
    images = (problems.blur(80, image=image, **blur) for blur in blurs for image in IMAGES)
    report("Priors on blur, n = 80", by_prior(images, (3e-2, 7e-3), seeds, steps))
    scans = (problems.tomo(n, angles=angles) for n, angles in ((36, 45), (44, 24), (64, 18), (64, 90)))
    steps |= {"cimmino, x ≥ 0": 300, "kaczmarz, x ≥ 0": 40}
    report("Priors on tomography", by_prior(scans, (8e-2, 3e-2, 1.5e-2), seeds, steps))
    makers = problems.foxgood, problems.baart, problems.gravity, problems.heat
    curves = [problems.with_solution(make(128), x) for make in makers for x in ("step", [0, 2, 1, 3, 0], [1, 3, 0, 0])]
    steps = dict.fromkeys(("fista, x ≥ 0", "tv", "landweber, x ≥ 0"), 3000) | {"kaczmarz, x ≥ 0": 300}
    steps |= dict.fromkeys(("lsqr, smooth = 1", "lsqr, smooth = 2", "tikhonov, smooth = 1"), 30)
    report("Priors on curves, n = 128", by_prior(curves, (1e-2, 1e-3), seeds, steps))


def report(title: str, found: Losses) -> None:
    def cell(values: list[float] | None) -> str:
        return " / ".join(map(factor, np.percentile(values, [50, 90, 100]))) if values else ""

    rows, rules = (list(dict.fromkeys(names)) for names in zip(*found, strict=True))
    cells = ([row, *(cell(found.get((row, rule))) for rule in rules)] for row in rows)
    table(f"{title}: median / 90th percentile / worst", ["", *rules], cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=512)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--hybrids", action="store_true", help="measure the hybrids only")
    parser.add_argument("--priors", action="store_true", help="measure FISTA, TV, x ≥ 0 and smoothness only")
    options = parser.parse_args()
    threadpool_limits(1)
    n, seeds = options.n, range(options.first_seed, options.first_seed + options.seeds)
    if options.priors:
        report_priors(seeds[:1])
        return
    papers = runs((make(n) for make in FREDHOLM), LEVELS, seeds)
    if options.hybrids:
        report(f"The paper's five problems, n = {n}", by_hybrid(papers))
        return
    steps = {"mr2": 30, "minres": 30, "lsqr": 30, "cg": 30, "tikhonov": 60, "landweber": 5000}
    report(f"The paper's five problems, n = {n}", by_method(papers, steps))
    report(f"Ten other problems, n = {n}", by_noise(n, seeds))
    blurs: list[dict[str, Any]] = [{}, {"band": 7, "sigma": 2}, {"psf": "defocus", "boundary": "reflective"}]
    images = (problems.blur(96, image=image, **blur) for blur in blurs for image in IMAGES)
    report("Blur, n = 96", by_method(runs(images, (5e-2, 5e-3), seeds[:1]), {"mr2": 60, "lsqr": 60}))
    scans = runs((problems.tomo(48, angles=angles) for angles in (30, 90)), (1e-1, 5e-2, 2e-2), seeds[:1], svd=False)
    report("Tomography, n = 48", by_method(scans, {"lsqr": 60, "landweber": 1000, "cimmino": 1000, "kaczmarz": 40}))


if __name__ == "__main__":
    main()
