"""The paper's theorems, on the problem at hand."""

from layouts.figures import errors, spectra, theorems
from layouts.panels import grid, plot_panel
from layouts.views.view import View
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import number

PLOTS = (
    spectra.picard,
    spectra.filter_factors,
    theorems.sin_theta,
    theorems.gamma_bounds,
    theorems.entries,
    errors.error_by_cost,
    errors.error_by_noise,
    theorems.orthogonality,
)


def headline(experiment: Experiment) -> str:
    reference = experiment.reference()
    if reference is None:
        return "A is too large to decompose, so only what needs no SVD is drawn."
    decay, terms = theory.decay(experiment), f"{reference.k0} term{'s' * (reference.k0 > 1)}"
    keeps = f"TSVD is best with k₀ = {terms}" if experiment.traits.has_truth else f"Auto would keep k₀ = {terms}"
    if decay is None:
        return f"Too few singular values stand above rounding to fit their decay. {keeps}."
    law = f"exp(−{number(decay.alpha)} j)" if decay.exponential else f"j^(−{number(decay.alpha)})"
    return f"The singular values fall like {law}, so this problem is {decay.degree} ill-posed. {keeps}."


def build(experiment: Experiment) -> View:
    body = grid([plot_panel(draw(experiment)) for draw in PLOTS], "two")
    return View(headline(experiment), [body])
