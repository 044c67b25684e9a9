"""An experiment as files to take away."""

import csv
import io
from typing import Any, Literal

import numpy as np

from problems.files import LinearSystem, write_bundle
from problems.imaging.images import IMAGES
from semiconv import __version__
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS
from semiconv.link.relevance import canonical_keys
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import best_solution
from semiconv.runs.reports import columns
from semiconv.uploads.intake import CARRIED_KEYS
from solvers.engine.operator_info import FLOAT
from solvers.engine.tasks import Constant, Task
from solvers.methods.registry import METHODS

COLUMNS = ("error", "residual_norm", "solution_norm", "gamma", "smallest_projected_sigma", "products", "lambda")


def curves_csv(experiment: Experiment) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, ["method", "k", *COLUMNS])
    writer.writeheader()
    for method in experiment.settings.methods:
        table = columns(experiment, method)
        for index in range(experiment.history(method).steps):
            cells = {name: column[index].item() for name, column in table.items() if np.isfinite(column[index])}
            writer.writerow({"method": method, "k": index + 1, **cells})
    return text.getvalue()


def bundle(experiment: Experiment, file_format: Literal["npz", "mat"]) -> bytes:
    """Return a file of the noisy problem, its results, and the settings that give the same curves when uploaded."""
    settings, info = experiment.settings, experiment.info
    results: dict[str, Any] = {}
    for method in settings.methods:
        named = columns(experiment, method) | {"solution": best_solution(experiment, method)}
        results |= {f"{method.replace('-', '_')}_{name}": column for name, column in named.items()}
    data = experiment.data()
    estimate = data.noise_norm and min(1.0, data.noise_norm / float(np.linalg.norm(data.b)))
    carried = query.split(query.canonical(settings, canonical_keys(settings, CARRIED_KEYS)))
    link = query.join(query.with_changes(carried, noise_estimate=estimate))
    own = experiment.get(experiment.setup.own["own"]) if "own" in settings.methods else None
    shapes = info.solution.shape, info.data.shape
    system = LinearSystem(experiment.problem().A, data.b, data.x_true, (), link, *shapes, own)
    inputs = Constant(experiment.query, system), Constant(experiment.query, results), file_format
    memory = 3 * FLOAT * info.stored_numbers + info.vectors(20)
    return experiment.get(Task(write_bundle, *inputs, label="Writing the file", memory=memory, keep="nowhere"))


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
runs = {{
{runs}}}
results = {{}}
for method, options in runs.items():
    result = results[method] = solvers.solve(
        problem.A, b, method, x_true=problem.x_true, svd=svd, noise_norm={noise_norm!r}, **options
    )
    print(f"{{method}}: best step {{result.best_k}}, best error {{result.best_error}}, stops {{result.stops}}")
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
    return (
        f'"""Repeats the semiconv run ?{experiment.query}\n\nWritten by semiconv {__version__}.\n"""\n\n{setup}{solve}'
    )


def options_of(experiment: Experiment, method: str) -> dict[str, Any]:
    pipeline = experiment.pipeline
    options = {name: getattr(pipeline.options, name) for name in METHODS[method].takes}
    return {"steps": pipeline.steps(method), **{name: value for name, value in options.items() if value is not None}}
