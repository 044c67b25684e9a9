"""Which methods and rules can run on a problem, and settings that keep to them."""

from collections.abc import Callable
from dataclasses import replace

from semiconv.link.catalog import PROBLEMS
from semiconv.link.query import BadSetting, QueryDict
from semiconv.link.relevance import problem_keys, taken_options
from semiconv.link.settings import MOST_STEPS, Settings
from semiconv.runs.problem_info import NO_TRANSFORM, ProblemInfo
from solvers.core.method import Method
from solvers.iterative.rows import LARGEST_FORMED
from solvers.methods.registry import METHODS, PAPER_METHODS

MOST_KRYLOV_STEPS = 200
LARGEST_BASIS = 2**26
"""The limit on unknowns × steps for a Krylov method, which keeps a vector for each step."""
LONGEST_ITERATION = 2**29
"""The limit on unknowns × steps for a method that can run long, which costs only time."""
WHY_NO_MISMATCH = {
    "kernel": "it changes p, and the kernel’s formula has no p",
    "blur": "the image is blurred already, so no data are made",
}
ONLY_THREE_HAVE_A_MODEL = "only the problems kernel, blur and tomo can make their data with another A"


def why_inapplicable(info: ProblemInfo, method: str) -> str | None:
    """Return why a method cannot run on this problem, or None if it can."""
    needs = METHODS[method].needs
    if {"square", "symmetric"} & set(needs) and info.shape[0] != info.shape[1]:
        return "A is not square"
    if "symmetric" in needs and not info.symmetric:
        return "A is not symmetric"
    if "svd" in needs and not info.has_svd:
        return "A is too large to decompose" if info.why_no_svd != NO_TRANSFORM else "No fast transform decomposes A"
    if "rows" in needs and info.nonzeros > max(LARGEST_FORMED, info.stored_numbers):
        return "A has too many entries to form its rows"
    if "iterates" in needs and method not in info.own:
        return "No iterates were uploaded"
    if "iterates" in needs and info.has_other_data:
        return "The iterates belong to b as it was given"
    if info.smooth and "smooth" not in METHODS[method].takes:
        return "A smoothness prior is on"
    return None


def label_of(info: ProblemInfo, method: str) -> str:
    """Return a method's label, or the name that the user gave to their own."""
    return info.own.get(method, (None,))[0] or METHODS[method].label


def most_krylov_steps(info: ProblemInfo) -> int:
    return min(MOST_KRYLOV_STEPS, LARGEST_BASIS // info.size)


def most_steps(method: str, info: ProblemInfo) -> int:
    """Return the most steps that a link can ask of a method."""
    return min(MOST_STEPS, LONGEST_ITERATION // info.size) if METHODS[method].can_run_long else most_krylov_steps(info)


def steps_to_turn(info: ProblemInfo) -> int:
    """Return about how many steps a method with momentum needs before its error has turned."""
    return min(300 if info.image_shape else MOST_STEPS, LONGEST_ITERATION // info.size)


def adapt_settings(
    settings: Settings, given: QueryDict, info: ProblemInfo
) -> tuple[Settings, list[BadSetting], list[str]]:
    """Return settings that this problem can run, the values that had to be refused, and notes on other changes."""
    faults, notes = list[BadSetting](), list(info.notes)
    for adapt in adapt_priors, adapt_methods, adapt_steps, adapt_rule, adapt_idle_keys:
        settings = adapt(settings, given, info, faults, notes)
    return settings, faults, notes


def adapt_priors(
    settings: Settings, given: QueryDict, info: ProblemInfo, faults: list[BadSetting], notes: list[str]
) -> Settings:
    if settings.smooth and not info.smooth:
        notes.append("The smoothness prior is off: it is for an x that is a curve, of more points than its order.")
    if settings.nonnegative and info.smooth:
        notes.append("x ≥ 0 is off: it cannot be combined with the smoothness prior.")
    elif settings.nonnegative and "nonnegative" not in taken_options(settings):
        notes.append(
            f"No method here can enforce x ≥ 0. Add {labels_where(lambda method: 'nonnegative' in method.takes)}."
        )
    return replace(settings, smooth=info.smooth, nonnegative=settings.nonnegative and not info.smooth)


def labels_where(test: Callable[[Method], bool]) -> str:
    """Return the labels of the methods that pass a test, as "A, B or C"."""
    *others, last = (method.label for method in METHODS.values() if test(method))
    return f"{', '.join(others)} or {last}"


def adapt_methods(
    settings: Settings, given: QueryDict, info: ProblemInfo, faults: list[BadSetting], notes: list[str]
) -> Settings:
    """Drop the methods that cannot run and add the user's own. If none is left, take the paper's that can run."""
    possible = [key for key in METHODS if not why_inapplicable(info, key)]
    methods = tuple(key for key in settings.methods if key in possible)
    is_chosen = "methods" in given or "methods" in PROBLEMS[settings.problem].defaults
    own = () if "methods" in given else tuple(info.own)
    expected = own + (settings.methods if is_chosen else PAPER_METHODS)
    for reason in dict.fromkeys(filter(None, (why_inapplicable(info, key) for key in expected))):
        off = [label_of(info, key) for key in expected if why_inapplicable(info, key) == reason]
        notes.append(f"{reason}, so {', '.join(off)} {'is' if len(off) == 1 else 'are'} off.")
    if not methods and "methods" in given:
        why = why_inapplicable(info, settings.methods[0])
        names = ", ".join(METHODS[key].label for key in possible)
        faults.append(BadSetting("methods", f"methods must include one of {names}. {why}."))
    if not methods or not (is_chosen or info.symmetric):
        methods = tuple(key for key in PAPER_METHODS if key in possible)
    methods = tuple(key for key in own if key in possible) + methods
    return replace(settings, methods=methods, show=settings.show if settings.show in methods else methods[0])


def adapt_steps(
    settings: Settings, given: QueryDict, info: ProblemInfo, faults: list[BadSetting], notes: list[str]
) -> Settings:
    """Lower the number of steps to what the size of the problem allows."""
    can_run_long = any(METHODS[key].can_run_long for key in settings.methods)
    krylov = most_krylov_steps(info)
    most = LONGEST_ITERATION // info.size if can_run_long else krylov
    if "steps" not in given:  # the others keep up with a user's own method
        own = [info.last_own_step or info.own[key][1] for key in settings.methods if key in info.own]
        settings = replace(settings, steps=max(settings.steps, min(max(own, default=0), krylov)))
    steps = min(settings.steps, most)
    if steps < settings.steps:
        limit = f"2²⁹ = {LONGEST_ITERATION}" if can_run_long else f"2²⁶ = {LARGEST_BASIS}"
        why = f" with {info.size} unknowns: unknowns × steps may be at most {limit}."
        if not can_run_long and most == MOST_KRYLOV_STEPS:
            why = f", unless {labels_where(lambda method: method.can_run_long)} is among the methods."
        if "steps" in given:
            faults.append(BadSetting("steps", f"steps must be from 1 to {steps}{why}"))
        else:
            notes.append(f"Only {steps} steps are made{why}")
    if steps > krylov and (short := [METHODS[key].label for key in settings.methods if METHODS[key].has_step_limit]):
        notes.append(f"{', '.join(short)} {'stops' if len(short) == 1 else 'stop'} at step {krylov}.")
    return replace(settings, steps=steps)


def adapt_rule(
    settings: Settings, given: QueryDict, info: ProblemInfo, faults: list[BadSetting], notes: list[str]
) -> Settings:
    """Let hybrids choose by Auto if their rule needs something that is not known."""
    if settings.rule == "best" and not info.has_truth:
        reason = "there is no true solution to compare with"
    elif settings.rule == "gcv" and not info.has_svd:
        reason = "GCV needs A's singular values"
    elif settings.rule == "discrepancy" and not (settings.noise or settings.noise_estimate):
        reason = "the discrepancy principle needs a noise estimate"
    else:
        return settings
    if "rule" in given and not settings.lambda_:
        notes.append(f"Hybrids choose by Auto: {reason}.")
    return replace(settings, rule="auto")


def adapt_idle_keys(
    settings: Settings, given: QueryDict, info: ProblemInfo, faults: list[BadSetting], notes: list[str]
) -> Settings:
    """Say why a λ, a formula or a wrong model has no effect here, and take such a λ or model out of the settings."""
    used = problem_keys(settings)
    if settings.lambda_ and "lambda" not in taken_options(settings):
        notes.append("λ has no effect: it is for Tikhonov and the hybrids, and none of them is running.")
        settings = replace(settings, lambda_=None)
    if settings.mismatch and "mismatch" not in used:
        notes.append(f"The wrong model is off: {WHY_NO_MISMATCH.get(settings.problem, ONLY_THREE_HAVE_A_MODEL)}.")
        settings = replace(settings, mismatch=0.0)
    if settings.problem != "kernel" and given.keys() & {"kernel", "p"}:
        notes.append("A kernel and its p have no effect: they are for the problem “kernel”.")
    elif "p" in given and "p" not in used:
        notes.append("p has no effect: the kernel’s formula has no p.")
    if settings.solution == "formula" and info.solution.kind != "curve":
        notes.append("The formula for x_true has no effect: it is for a 1-D problem.")
    elif "truth" in given and settings.solution != "formula":
        notes.append("The formula for x_true has no effect unless True solution is set to Formula.")
    return settings
