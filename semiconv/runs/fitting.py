"""Which methods and rules can run on a problem, and settings that keep to them."""

from dataclasses import replace

from semiconv.link.query import BadSetting, Given
from semiconv.link.settings import Settings
from semiconv.runs.traits import Traits
from solvers.methods import METHODS

LARGEST_BASIS = 2**26
"""The limit on unknowns × steps."""


def obstacle(traits: Traits, method: str) -> str | None:
    """Why a method cannot run here, if it cannot."""
    needs = METHODS[method].needs
    if {"square", "symmetric"} & set(needs) and traits.shape[0] != traits.shape[1]:
        return "A is not square"
    if "symmetric" in needs and not traits.symmetric:
        return "A is not symmetric"
    if "svd" in needs and not traits.has_svd:
        return "A is too large to decompose"
    return None


def fit(settings: Settings, given: Given, traits: Traits) -> tuple[Settings, list[BadSetting], list[str]]:
    """Make the settings ones that this problem can run. Also return what was at fault, and notes on the rest."""
    faults, notes = [], list(traits.notes)

    steps = min(settings.steps, LARGEST_BASIS // traits.size)
    if steps < settings.steps:
        limit = f"unknowns × steps may be at most 2²⁶ = {LARGEST_BASIS}"
        faults.append(BadSetting("steps", f"steps must be from 1 to {steps} with {traits.size} unknowns: {limit}."))

    possible = tuple(key for key in METHODS if not obstacle(traits, key))
    methods = tuple(key for key in settings.methods if key in possible)
    for reason in dict.fromkeys(filter(None, (obstacle(traits, key) for key in METHODS))):
        off = [method.label for key, method in METHODS.items() if obstacle(traits, key) == reason]
        notes.append(f"{reason}, so {', '.join(off)} {'is' if len(off) == 1 else 'are'} off.")
    if not methods:
        reason = obstacle(traits, settings.methods[0]) or ""
        faults.append(BadSetting("methods", f"methods must include one of {', '.join(possible)}, as {reason}."))
    if not methods or ("methods" not in given and not traits.symmetric):
        methods = possible

    rule = settings.rule
    lacking = {
        "best": None if traits.has_truth else "there is no true solution to compare with",
        "gcv": None if traits.has_svd else "GCV needs A's singular values",
        "discrepancy": None
        if settings.noise or settings.noise_estimate
        else "the discrepancy principle needs a noise estimate",
    }.get(rule)
    if lacking:
        rule = "auto"
        if "rule" in given:
            notes.append(f"Hybrids choose by Auto: {lacking}.")

    show = settings.show if settings.show in methods else methods[0]
    return replace(settings, steps=steps, methods=methods, rule=rule, show=show), faults, notes
