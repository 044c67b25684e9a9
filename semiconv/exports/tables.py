"""The curves and the solutions as CSV."""

import csv
import io

import numpy as np

from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import solution_on_screen
from semiconv.runs.reports import columns, norms_of
from semiconv.teaching.scoring import Verdict, verdict
from solvers.core.history import History
from solvers.engine.tasks import Task
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS

COLUMNS = ("error", "residual_norm", "solution_norm", "gamma", "smallest_projected_sigma", "products", "lambda")

Row = dict[str, float]


def curves_csv(experiment: Experiment) -> str:
    """Return a row for each method and step. The row that the sidebar names has a 1 under `best`."""
    text = io.StringIO()
    writer = csv.DictWriter(text, ["method", "k", *COLUMNS, "best"])
    writer.writeheader()
    for method in experiment.settings.methods:
        writer.writerows({"method": method, **row} for row in method_rows(experiment, method))
    return text.getvalue()


def method_rows(experiment: Experiment, method: str) -> list[Row]:
    """Return steps 1 to `steps`, then any later ones that are plotted, then the best if it is none of these."""
    history, plotted = experiment.history(method), experiment.plotted_history(method)
    rows = rows_of({"k": history.k, **columns(experiment, method)})
    rows += [row for row in history_rows(method, plotted) if row["k"] > history.steps]
    best = verdict(experiment, method)
    if experiment.pipeline.is_constant(method):
        return [row | {"best": 1} if row["k"] == 1 else row for row in rows]
    if best.k is None:
        return [*rows, best_lambda_row(experiment, best)] if best.lambda_ else rows
    if best.k > max(history.steps, plotted.steps):
        rows += history_rows(
            method, experiment.get(experiment.pipeline.history_at(method, np.array([best.k]), history))
        )
    return [row | {"best": 1} if row["k"] == best.k else row for row in rows]


def history_rows(method: str, history: History) -> list[Row]:
    products = METHODS[method].products
    return rows_of({"k": history.k, **norms_of(history), **({"products": products(history.k)} if products else {})})


def best_lambda_row(experiment: Experiment, best: Verdict) -> Row:
    """Return Tikhonov's row at a λ that belongs to no step."""
    assert best.lambda_ is not None
    at_best = experiment.with_settings(lambda_=repr(best.lambda_)).history("tikhonov")
    return rows_of(norms_of(at_best))[0] | {"lambda": best.lambda_, "best": 1}


def rows_of(table: dict[str, np.ndarray]) -> list[Row]:
    """Return the rows of a table of columns, without the cells that are not finite."""
    rows = zip(*(column.tolist() for column in table.values()), strict=True)
    return [{name: value for name, value in zip(table, row, strict=True) if np.isfinite(value)} for row in rows]


def solution_csv(experiment: Experiment) -> str:
    """Return a row for each entry of x, and a column for each method, at the step on screen."""
    methods = experiment.settings.methods
    solutions = [solution_on_screen(experiment, method) for method in methods]
    memory = experiment.info.vectors(12 * len(methods))
    return experiment.get(
        Task(as_columns, methods, *solutions, label="Writing the file", memory=memory, keep="nowhere")
    )


def as_columns(names: tuple[str, ...], *rows: Array) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows(zip(*(row.ravel().tolist() for row in rows), strict=True))
    return text.getvalue()
