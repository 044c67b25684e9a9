"""A Python script that repeats a run with the public `problems` and `solvers`."""

import textwrap
from typing import Any

from problems.imaging.images import IMAGES
from semiconv import __version__
from semiconv.link.catalog import PROBLEMS
from semiconv.runs.experiment import Experiment
from semiconv.teaching.scoring import verdict
from solvers.methods.registry import METHODS

BUILT_IN = """\
import problems
import solvers

problem = {problem}
b = problems.add_noise(problem.b, {noise!r}, seed={seed})
"""
UPLOADED = """\
import solvers
from problems.files import read_system

# Export "Problem and results (.npz)" from the same link, into the folder this runs in. Its b holds the noise,
# and `problem.iterates` has those of your own method, if you gave any.
with open("semiconv.npz", "rb") as file:
    problem = read_system({"bundle": file})
b = problem.b
"""
SOLVE = """\

svd = {svd}
given = dict(x_true=problem.x_true, svd=svd, noise_norm={noise_norm!r})
runs = {{
{runs}}}
results = {{method: solvers.solve(problem.A, b, method, **given, **options) for method, options in runs.items()}}

# The curves as the page plots them, each up to its best. Filter factors reach steps past those of `runs`.
curves = dict(results)
"""
LATER_STEPS = """\
curves[{method!r}] = results[{method!r}].at([
{steps}
])
"""
BEST_STEP = """\
print(f"{method}: best step {k}, best error {{results[{method!r}].at([{k}]).error[0]}}")
"""
AUTO_STEP = """\
print(f"{method}: Auto's step {k}, residual norm {{results[{method!r}].at([{k}]).residual_norm[0]}}")
"""
NO_STOP = """\
print(f"{method}: no best step within {{curves[{method!r}].steps}} steps")
"""
AT_LAMBDA = """\
tikhonov = solvers.solve(problem.A, b, "tikhonov", **given, **runs["tikhonov"] | dict(lambda_={lambda_!r}))
print(f"tikhonov: lambda {lambda_!r}, best error {{tikhonov.best_error}}")
"""
OWN = """\
own_k = problem.iterate_steps if problem.iterate_steps is not None else 1 + np.arange(len(problem.iterates))
own_residual_norm = np.array([np.linalg.norm(b - problem.A @ x) for x in problem.iterates])
"""
OWN_BEST = """\
own_error = np.linalg.norm(problem.iterates - problem.x_true, axis=1) / np.linalg.norm(problem.x_true)
print(f"own: best step {own_k[own_error.argmin()]}, best error {own_error.min()}")
"""
OWN_AUTO = """\
print(f"own: Auto's step {k}, residual norm {{own_residual_norm[own_k == {k}][0]}}")
"""
STOPS = """\

for method, result in results.items():
    print(f"Within {result.steps} steps, the rules stop {method} at {result.stops}")
"""


def script(experiment: Experiment) -> str:
    """Return Python that repeats the run. Only parsed values go into it, never text as typed."""
    settings, entry = experiment.settings, PROBLEMS[experiment.settings.problem]

    def keywords(values: dict[str, Any]) -> str:
        return ", ".join(f"{key}={value!r}" for key, value in values.items())

    setup = UPLOADED
    if entry.build and (not entry.is_image or settings.image in IMAGES):
        problem = f"problems.{entry.build.__name__}({keywords(experiment.setup.arguments)})"
        if (solution := experiment.setup.solution) is not None:
            problem = f"problems.with_solution({problem}, {solution!r})"
        setup = BUILT_IN.format(problem=problem, noise=settings.noise, seed=settings.seed)
    rerunnable = [method for method in settings.methods if METHODS[method].can_rerun]
    solve = SOLVE.format(
        svd="solvers.decompose(problem.A)" if experiment.info.has_svd else "None",
        runs="".join(f"    {method!r}: dict({keywords(options_of(experiment, method))}),\n" for method in rerunnable),
        noise_norm=experiment.data().noise_norm,
    )
    curves = "".join(later_steps(experiment, method) for method in rerunnable)
    best = "".join(best_lines(experiment, method) for method in settings.methods)
    title = f'"""Repeats the semiconv run ?{experiment.query}\n\nWritten by semiconv {__version__}.\n"""\n\n'
    imports = "import numpy as np\n\n" if "own" in settings.methods else ""
    return f"{title}{imports}{setup}{solve}{curves}\n# The errors at the steps that the sidebar names.\n{best}{STOPS}"


def later_steps(experiment: Experiment, method: str) -> str:
    """Return the line that takes a curve on to its last plotted step and its best, if those lie past `steps`."""
    steps = sorted({*experiment.plotted_history(method).k.tolist(), verdict(experiment, method).k or 1})
    if steps[-1] <= max(1, experiment.history(method).steps):
        return ""
    listed = textwrap.fill(", ".join(map(str, steps)), 116, initial_indent=4 * " ", subsequent_indent=4 * " ")
    return LATER_STEPS.format(method=method, steps=listed)


def best_lines(experiment: Experiment, method: str) -> str:
    """Return the lines that compute and print a method's best step and error, or without x_true Auto's choice."""
    best = verdict(experiment, method)
    if method == "own":
        return OWN + (OWN_BEST if best.error is not None else OWN_AUTO.format(k=best.k) if best.k else "")
    if method == "tikhonov" and not best.k:
        return AT_LAMBDA.format(lambda_=float(best.lambda_ or experiment.settings.lambda_ or 0))
    template = NO_STOP if not best.k else AUTO_STEP if best.error is None else BEST_STEP
    return template.format(method=method, k=best.k)


def options_of(experiment: Experiment, method: str) -> dict[str, Any]:
    pipeline = experiment.pipeline
    options = {name: getattr(pipeline.options, name) for name in METHODS[method].takes}
    return {"steps": pipeline.steps(method), **{name: value for name, value in options.items() if value is not None}}
