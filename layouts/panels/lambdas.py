"""Tikhonov over all λ: its error, and what each rule sees. A click on any of these plots sets λ."""

from dataclasses import dataclass, replace

import numpy as np

from layouts import style
from layouts.panels import stopping
from layouts.panels.panel import Panel, Unavailable, raise_if_unavailable
from layouts.panels.stopping import ink_marker, rule_mark
from layouts.plotting.axes import Axis, Spec, extent, log_axis, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, beyond, level_line, line, marks, method_line, with_meta
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching import rule_remarks
from semiconv.teaching.formatting import number
from semiconv.teaching.scoring import norm_symbol
from solvers.linalg.basics import Array
from solvers.methods.tikhonov import LambdaPath, TikhonovOptimum
from solvers.rules.choice import DISCREPANCY_FACTOR, RULES, gcv_function

LAMBDA = "λ, falling"
"""The title of the axis. λ falls to the right, as it does when k rises."""
RESIDUAL = "‖b − Ax‖"
ON_SCREEN = "λ of the solution shown"
CLICK = "Click to set λ."
PAST_THE_CHOICES = 300
"""By what factor an axis goes on below the smallest λ that is marked."""


@dataclass(frozen=True)
class Lambdas:
    """Tikhonov's solutions over all λ, and where the page is among them.

    Attributes:
        on_screen: The λ of the solution shown: one for each step of the slider, or only the one that is given, or none.
        changes: What a click changes in the link besides λ, so that Tikhonov is shown.
        norm: The name of the norm that it keeps small.
    """

    found: LambdaPath
    best: TikhonovOptimum
    on_screen: Array
    changes: Spec
    norm: str

    @property
    def axis(self) -> Axis:
        """The axis of λ, which holds all that is marked."""
        lambdas = self.found.lambdas
        given = self.on_screen.clip(lambdas[-1], lambdas[0]) if len(self.on_screen) == 1 else None
        low, high = extent(list(self.found.choices.values()), self.best.lambda0)
        ends = [max(self.found.sigma_1, min(3 * high, lambdas[0])), max(low / PAST_THE_CHOICES, lambdas[-1])]
        return log_axis(LAMBDA, extent(ends, given)[::-1])

    def in_sight(self, values: Array) -> Array:
        """Return those of the values, one for each λ, that lie within `axis`."""
        return values[(self.found.lambdas <= self.axis.start) & (self.found.lambdas >= self.axis.end)]

    def curve(self, x: Array, y: Array) -> Spec:
        return with_meta(method_line(y, "tikhonov", x=x, label=None), lambdas=self.found.lambdas)

    def rule_marks(self, x: Array, y: Array, *rules: str) -> list[Spec]:
        """Return a marker on a curve for each of these rules that has a λ, or by default for all."""
        chosen = {rule: lam for rule, lam in self.found.choices.items() if rule in rules or not rules}
        places = {rule: self.found.index(lam) for rule, lam in chosen.items()}
        return [with_meta(rule_mark(rule, x[i], y[i]), lambdas=[chosen[rule]]) for rule, i in places.items()]

    def following(self, trace: Spec, **rows: Array) -> list[Spec]:
        """Return a trace that marks `on_screen`, given its coordinates for each of those λ."""
        trace = trace | {"hoverinfo": "skip"}
        if len(self.on_screen) > 1:
            return [animated(trace, np.arange(1, len(self.on_screen) + 1), coarse=False, **rows)]
        return [trace | {name: each[0] for name, each in rows.items()}] if len(self.on_screen) else []

    def plot(self, values: Array, y: Axis, marked: list[Spec], hint: str, formula: str = "") -> Plot:
        """Return values against λ, with these markers, and an upright line at the λ on screen."""
        upright = line(beyond(y), ON_SCREEN, x=[], color=style.GREY, width=2, label=None)
        cursor = self.following(upright, x=np.repeat(self.on_screen[:, None], 2, axis=1))
        traces = [*cursor, self.curve(self.found.lambdas, values), *marked]
        hint += f" The upright line is at the {ON_SCREEN}. {CLICK}" if cursor else f" {CLICK}"
        return Plot(traces, self.axis, y, hint, formula, sets_lambda=self.changes, hovermode="x")

    def listed(self) -> str:
        """Return the best λ and each rule's, in words."""
        chosen = {"Best": self.best.best_lambda} | {RULES[rule].label: lam for rule, lam in self.found.choices.items()}
        return "λ: " + ", ".join(f"{name} {number(lam)}" for name, lam in chosen.items() if lam) + "."


def over_lambda(experiment: Experiment) -> Lambdas:
    settings = experiment.settings
    if not experiment.info.has_svd:
        raise Unavailable(experiment.info.why_no_svd)
    changes: Spec = {"show": "tikhonov"}
    if "tikhonov" not in settings.methods:
        changes["methods"] = ",".join([*settings.methods, "tikhonov"])
    on_screen = np.array([settings.lambda_] if settings.lambda_ else [])
    if "tikhonov" in settings.methods and not settings.lambda_ and not experiment.is_stepless("tikhonov"):
        on_screen = theory.decomposition(experiment).sigma[: experiment.history("tikhonov").steps]
    norm = norm_symbol(experiment).replace("ₖ", "")
    return Lambdas(experiment.lambda_path(), experiment.optimum("tikhonov"), on_screen, changes, norm)


def with_truth(experiment: Experiment) -> Lambdas:
    """Return `over_lambda`, for a panel that needs the errors."""
    raise_if_unavailable(theory.unavailable_reason(experiment, "tikhonov", "error"))
    return over_lambda(experiment)


def draw_errors(numbers: Lambdas) -> Plot:
    """Draw the error with the best λ and each rule's. Without x_true, draw the residual in its place."""
    found, best, error = numbers.found, numbers.best, numbers.found.path.error
    if error is None or best.best_error is None:
        return replace(draw_residual(numbers, rules=()), note=numbers.listed())
    least = marks([best.lambda0], [best.best_error], "best", label=None, color=style.colour("tikhonov"), size=13)
    marked = [with_meta(least, lambdas=[best.lambda0]), *numbers.rule_marks(found.lambdas, error)]
    y = valley_axis([numbers.in_sight(error)], best.best_error, max(mark["y"][0] for mark in marked))
    hint = "A large λ leaves out signal, and a small one lets in the errors in b. The large dot is the best."
    return replace(numbers.plot(error, y, marked, hint, r"\|x_\lambda - x\| / \|x\|"), note=numbers.listed())


def draw_residual(numbers: Lambdas, rules: tuple[str, ...] = ("discrepancy",)) -> Plot:
    found, residual, noise = numbers.found, numbers.found.path.residual_norm, numbers.found.path.noise_norm
    marked, target = numbers.rule_marks(found.lambdas, residual, *rules), noise and DISCREPANCY_FACTOR * noise
    hint = "For the discrepancy principle, give a noise estimate in More settings."
    if target:
        marked.append(level_line(target, f"{DISCREPANCY_FACTOR} ‖e‖", numbers.axis))
        hint = f"The discrepancy principle takes the λ at which the residual is {DISCREPANCY_FACTOR} ‖e‖."
    y = log_axis(RESIDUAL, extent(numbers.in_sight(residual), target))
    return numbers.plot(residual, y, marked, hint, r"\|b - Ax_\lambda\|")


def draw_gcv(numbers: Lambdas) -> Plot:
    found, path = numbers.found, numbers.found.path
    assert path.degrees_of_freedom is not None
    values = gcv_function(path.residual_norm, path.degrees_of_freedom, path.rows)
    low, high = extent(numbers.in_sight(values))
    y = log_axis("‖b − Ax‖² / (m − Σ fᵢ)²", (low, min(high, 1e4 * low)))
    least = np.argmin(np.nan_to_num(values, nan=np.inf), keepdims=True)
    plain = marks(found.lambdas[least], values[least], "plain minimum", label="legend", **ink_marker("circle-open", 17))
    marked = [*numbers.rule_marks(found.lambdas, values, "gcv"), with_meta(plain, lambdas=found.lambdas[least])]
    hint = (
        f"Textbooks take the minimum of {y.title}. But the function is often so flat that chance puts its minimum at "
        "far too small a λ. So the rule here takes the λ at which it first levels off."
    )
    plot = numbers.plot(values, y, marked, hint)
    return replace(plot, x=plot.x.widened(log_axis(LAMBDA, 2 * [found.lambdas[least[0]]])))


def draw_l_curve(numbers: Lambdas) -> Plot:
    found, x, y = numbers.found, numbers.found.path.residual_norm, numbers.found.path.solution_norm
    curve = numbers.curve(x, y) | {"text": [f"λ = {lam:.3g}" for lam in found.lambdas]}
    places = [found.index(lam) for lam in numbers.on_screen]
    ring = marks([], [], ON_SCREEN, label=None, symbol="circle-open", size=15, color=style.GREY, line={"width": 2})
    traces = [
        curve,
        *numbers.rule_marks(x, y, "lcurve"),
        *numbers.following(ring, x=x[places, None], y=y[places, None]),
    ]
    corner = found.choices.get("lcurve")
    # The upright leg climbs many decades, and would flatten the corner. So would the fall to x = 0 above σ_1.
    top = 5 * y[found.index(corner or numbers.axis.end)]
    is_shown = (found.lambdas <= found.sigma_1) & (found.lambdas >= numbers.axis.end) & (y <= top)
    hint = f"λ falls from right to left. At a corner the fit stalls and {numbers.norm} starts to grow. "
    hint += f"The ring is at the {ON_SCREEN}. {CLICK}" if places else CLICK
    axes = log_axis(RESIDUAL, extent(x[is_shown])), log_axis(numbers.norm, extent(y[is_shown], min(top, y[-1])))
    formula = numbers.norm.replace("‖", r"\|").replace("x", r"x_\lambda")
    note = "" if corner else "This curve has no corner."
    return Plot(traces, *axes, hint, formula, note=note, sets_lambda=numbers.changes)


LAMBDA_PANEL = Panel("lambda", "Tikhonov against λ", over_lambda, draw_errors)
OVER_ALL_LAMBDAS: dict[str, Panel[Lambdas]] = {
    "stops": Panel(
        "stops",
        "Each rule’s choice: {method}",
        with_truth,
        draw_errors,
        note=rule_remarks.no_stop_note,
        menu=stopping.rule_menu,
    ),
    "residual": Panel("residual", "Tikhonov’s residual", over_lambda, draw_residual, note=rule_remarks.only_noise_note),
    "lcurve": Panel("lcurve", "Tikhonov’s L-curve", over_lambda, draw_l_curve),
    "gcv": Panel("gcv", "Tikhonov’s GCV function", over_lambda, draw_gcv),
}
"""The panels that take the place of those on steps, where the rules are shown for Tikhonov."""
