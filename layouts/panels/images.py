"""An image problem's panels: which pictures each shows, and what they are called."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from layouts.panels.panel import Menu, Panel, Unavailable
from layouts.panels.picture_html import Picture, Pictures, draw_one, draw_row
from semiconv.runs import brightness, images
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import NO_TRUTH, Display, ProblemInfo
from semiconv.teaching.error_sources import data_error_source
from semiconv.teaching.formatting import number, percent
from semiconv.teaching.scoring import is_best_known
from solvers.methods.registry import METHODS

ZOOM_HINT = "Click a picture or press + to zoom them all, and drag or use Shift and the arrows to move."


def address_of(experiment: Experiment, name: str, keys: str) -> str:
    # With the code's version in its address, the browser may keep an image for good.
    return f"image/{name}.png?{keys}&v={experiment.scheduler.shared.version}"


def with_error(text: str, error: float | None) -> str:
    return text if error is None else f"{text} · {percent(error)}"


def fixed_picture(experiment: Experiment, name: images.FixedPicture, display: Display, caption: str) -> Picture:
    images.fixed_picture(experiment, name)  # here, where the page can show the progress
    keys = experiment.problem_query if name == "true" else experiment.data_query
    return Picture(address_of(experiment, name, keys), display, caption)


def data_name(experiment: Experiment) -> str:
    if experiment.info.is_blur:
        return "Blurred and noisy" if experiment.settings.noise else "Blurred"
    return "Sinogram" if experiment.settings.problem == "tomo" else "Data b"


def data_picture(experiment: Experiment) -> Picture:
    caption = with_error(data_name(experiment), images.data_error(experiment))
    return fixed_picture(experiment, "data", experiment.info.data, caption)


def step_picture(experiment: Experiment, name: images.StepPicture, method: str, k: int, caption: str) -> Picture:
    images.frame(experiment, name, method, k)
    address = address_of(experiment, name, f"{experiment.query}&show={method}")
    return Picture(address, experiment.info.solution, caption, k)


def describe_best(experiment: Experiment, method: str) -> tuple[str, str, float | None]:
    """Return what a method's best solution may be called, its step or parameter, and its error if that is known."""
    name = "Best" if experiment.info.has_truth else "Auto’s choice"
    if method == "tikhonov" and (tikhonov := experiment.best_tikhonov()):
        return name, f"λ = {number(tikhonov.lambda0)}", tikhonov.best_error
    if method == "tsvd" and (reference := experiment.best_tsvd()):
        return name, f"{reference.k0:,} terms", reference.best_error
    history, k = experiment.long_history(method), experiment.best_step(method)
    if not experiment.info.has_truth and not experiment.stops(method)["auto"]:
        name = "No stop yet"
    elif history.error is not None and not is_best_known(experiment, method):
        name = "Best so far"
    return name, f"step {k:,}", history.best_error


def best_picture(experiment: Experiment, method: str, label: str | None = None) -> Picture:
    """Return a method's best picture. Tikhonov's is at its best λ, unless it stands beside others with a given one."""
    if experiment.pipeline.is_constant(method):
        if label:
            return slider_picture(experiment, method, label)
        experiment = experiment.with_settings(lambda_=None)
    name, place, error = describe_best(experiment, method)
    if label:
        name = label if name in ("Best", "Auto’s choice") else f"{label}, {name.lower()}"
    k = 1 if METHODS[method].adds_one_term_per_step else max(1, experiment.best_step(method))
    return step_picture(experiment, "restored", method, k, with_error(f"{name}: {place}", error))


def slider_picture(
    experiment: Experiment, method: str, label: str | None = None, name: images.StepPicture = "restored"
) -> Picture:
    """Return a picture that follows the slider. `label` replaces the step in its caption, unless the run has ended."""
    history = experiment.plotted_history(method)
    if experiment.pipeline.is_constant(method):
        text = with_error(label or f"Now: {experiment.qualifier(method)}", history.best_error)
        return step_picture(experiment, name, method, 1, text)
    if experiment.is_stepless(method) or not history.steps:
        best, place, error = describe_best(experiment, method)
        return step_picture(experiment, name, method, 1, with_error(f"{label or best}: {place}", error))
    steps, last = history.k.tolist(), experiment.last_step()

    def caption(k: int, error: float | None) -> str:
        has_ended_early = k == steps[-1] and k < last
        return with_error(label if label and not has_ended_early else f"{label or 'Now'}: step {k:,}", error)

    errors = [None] * len(steps) if history.error is None else history.error.tolist()
    captions = dict(zip(steps, map(caption, steps, errors), strict=True))
    k = steps[history.index(experiment.step())]
    return replace(step_picture(experiment, name, method, k, captions[k]), captions=captions)


def all_methods(experiment: Experiment) -> Menu:
    return experiment.settings.methods, experiment.pictured_method


def data_if_image(experiment: Experiment) -> list[Picture]:
    return [data_picture(experiment)] if b_is_image(experiment.info) else []


def row_hint(experiment: Experiment, opening: str) -> str:
    own_scale = b_is_image(experiment.info) and not brightness.data_share_the_scale(experiment)
    sharing = "All but the data" if own_scale else "All"
    errors = " Percentages are relative errors." if experiment.info.has_truth else ""
    return f"{opening} {sharing} share one scale of brightness.{errors} {ZOOM_HINT}"


def data_best_and_current(experiment: Experiment) -> Pictures:
    method = experiment.pictured_method
    now = [] if experiment.is_stepless(method) else [slider_picture(experiment, method)]
    best = "the best step of this run" if experiment.info.has_truth else "the step that Auto picks from the data"
    opening = f"What a method is given, {best}, and the step that the slider is at."
    if method == "tikhonov":
        best = "its best λ" if experiment.info.has_truth else "the λ that Auto picks"
        opening = f"What Tikhonov is given, and what it makes of that with {best} and with any λ that you set."
    hint = row_hint(experiment, opening)
    pictures = [*data_if_image(experiment), best_picture(experiment, method), *now]
    return Pictures(pictures, hint, "Restored by {method}")


def side_by_side(
    picture: Callable[[Experiment, str, str], Picture], opening: str, title: str | None = None
) -> Callable[[Experiment], Pictures]:
    """Return the `numbers` function of a panel that has one such `picture` for each method."""

    def numbers(experiment: Experiment) -> Pictures:
        methods = experiment.settings.methods
        pictures = [replace(picture(experiment, key, experiment.label(key)), method=key) for key in methods]
        hint = row_hint(experiment, f"{opening} Choose the methods in the sidebar.")
        data = data_if_image(experiment) if len(methods) < 3 else []
        return Pictures([*data, *pictures], hint, None if experiment.info.has_truth else title)

    return numbers


def truth(experiment: Experiment) -> Pictures:
    if not experiment.info.has_truth:
        raise Unavailable(NO_TRUTH)
    picture = fixed_picture(experiment, "true", experiment.info.solution, "The true image")
    return Pictures([picture], f"What the methods try to recover. {ZOOM_HINT}")


def data(experiment: Experiment) -> Pictures:
    hint = "All that a method is given."
    if experiment.settings.problem == "tomo":
        hint += " Each column holds the rays of one angle, from 0° to 180°."
    return Pictures([data_picture(experiment)], hint, data_name(experiment))


def best(experiment: Experiment) -> Pictures:
    method = experiment.pictured_method
    name, place, _ = describe_best(experiment, method)
    hint = "The best solution of this run." if experiment.info.has_truth else "Auto picks it from the data alone."
    title = f"{name}: {place}, {{method}}"
    return Pictures([best_picture(experiment, method)], f"{hint} {ZOOM_HINT}", title)


def restored(experiment: Experiment) -> Pictures:
    method = experiment.pictured_method
    if experiment.is_stepless(method):
        return best(experiment)
    picture = slider_picture(experiment, method)
    if experiment.pipeline.is_constant(method):
        return Pictures([picture], f"The solution with the λ that is set. {ZOOM_HINT}", "Restored by {method}")
    return Pictures([picture], f"The iterate at step k. {ZOOM_HINT}")


def difference(experiment: Experiment) -> Pictures:
    if not experiment.info.has_truth:
        raise Unavailable(NO_TRUTH)
    limit, white = brightness.difference_scale(experiment).white, brightness.solution_scale(experiment).white
    picture = slider_picture(experiment, experiment.pictured_method, "The error", "difference")
    hint = (
        f"The iterate minus the true image, whose brightest value is {white:.2g}. Mid-grey is 0, white is {limit:g} or "
        f"more, and black −{limit:g} or less, at every step. Edges show detail that is missing, and grain shows "
        f"{data_error_source(experiment)}."
    )
    return Pictures([picture], f"{hint} {ZOOM_HINT}", "Error: {method}", limit)


def x_is_image(info: ProblemInfo) -> bool:
    return info.solution.kind != "curve"


def b_is_image(info: ProblemInfo) -> bool:
    return info.data.kind != "curve"


at_step_k = side_by_side(slider_picture, "Each method at the step that the slider is at.")
at_their_best = side_by_side(best_picture, "Each method at a step of its own.", "Each method at Auto’s choice")

row_panel = partial(Panel, draw=draw_row, suits=x_is_image, menu=all_methods)
single_panel = partial(Panel, draw=draw_one, suits=x_is_image, menu=all_methods)

PANELS = [
    row_panel("solution", "Data, best and step {k}", data_best_and_current, alternate=("Compare methods", "compare")),
    row_panel("compare", "Each method at step {k}", at_step_k, alternate=("At best", "compare-best")),
    row_panel("compare-best", "Each method at its best", at_their_best, alternate=("One method", "solution")),
    single_panel("best", "Best image", best),
    single_panel("restored", "Step {k}: {method}", restored),
    single_panel("true", "True image", truth, alternate=("Error", "difference")),
    single_panel("difference", "Error image", difference, alternate=("Truth", "true")),
    Panel("data", "Data", data, draw_one, suits=b_is_image),
]
