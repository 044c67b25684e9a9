"""When to stop, without knowing x_true."""

from dash import html
from dash.development.base_component import Component

from layouts import panels
from layouts.figures import solution, stopping
from layouts.panels import grid, plot_panel
from layouts.tables import method_row, table
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import factor
from semiconv.teaching.scoring import loss
from solvers.methods import METHODS
from solvers.rules.choice import RULES, STOPPING_RULES


def headline(experiment: Experiment) -> str:
    label, history = METHODS[experiment.shown].label, experiment.history(experiment.shown)
    k = history.stops["auto"]
    if k is None:
        return f"From the data alone, Auto finds no stop for {label} in {history.steps} steps."
    sentence, lost = f"From the data alone, Auto stops {label} at step {k}", loss(history, k)
    if lost is None:
        return f"{sentence}."
    if k == history.best_k:
        return f"{sentence}, which is its best."
    return f"{sentence}. The error there is {factor(lost)} times that of the best step, {history.best_k}."


def cell(experiment: Experiment, method: str, rule: str) -> Component:
    history = experiment.history(method)
    k = history.stops[rule]
    if rule == "discrepancy" and not experiment.system().noise_norm:
        return html.Td("needs ‖e‖", className="muted")
    if rule == "gcv" and not experiment.traits.has_svd:
        return html.Td("needs SVD", className="muted")
    if k is None:
        return html.Td("no stop found", className="muted")
    lost = loss(history, k)
    label = [html.B(k), html.Span(f" ×{factor(lost)}")] if lost else html.B(k)
    return html.Td(panels.setter(label, {"show": method, "k": k}, className="plain"))


def losses(experiment: Experiment) -> Component:
    columns = ["Method", *(RULES[rule].label for rule in STOPPING_RULES)]
    rows = [method_row(key, [cell(experiment, key, rule) for rule in STOPPING_RULES]) for key in experiment.plotted]
    title, hint = "Where each rule stops", "Click a step to see it."
    if experiment.traits.has_truth:
        title, hint = "What each rule loses", f"The step chosen, and its error over the best step’s. {hint}"
    body = html.Div(table(columns, rows, className="stops"), className="scroll")
    return panels.panel(title, body, hint)


def build(experiment: Experiment) -> View:
    followed = experiment.but(methods=experiment.shown, k=experiment.step())
    iterate = (
        panels.restored_image(experiment) if experiment.traits.image_shape else plot_panel(solution.solution(followed))
    )
    top = [plot_panel(stopping.stops_on_error(followed)), losses(experiment), iterate]
    bottom = [plot_panel(draw(followed)) for draw in (stopping.l_curve, stopping.residual, stopping.gcv)]
    return View(headline(experiment), [grid(top + bottom, "three fitted")], panels.method_chooser(experiment, "Follow"))
