"""Every kind of computed sentence, read back and checked against the numbers of its run.

The settings are drawn from seeds. SWEEP_RUNS=1000 makes a long sweep.
"""

import os
import random
import re

import numpy as np
import pytest

import problems
from semiconv.link import query
from semiconv.runs import theory
from semiconv.teaching import headlines, narration, remarks, rule_remarks
from semiconv.teaching.error_sources import explain_split
from semiconv.teaching.kernels import PRESETS
from semiconv.teaching.scoring import is_best_known, method_name, verdict
from solvers import solve
from solvers.methods.registry import BUILT_IN
from tests.files.writing import npz
from tests.samples import upload

SHAW = problems.shaw(20)
NOISY = problems.add_noise(SHAW.b, 0.01, seed=0)
ITERATES = np.transpose([solve(SHAW.A, NOISY, "lsqr", steps=12).solution(k) for k in range(1, 13)])
UPLOADS = [
    {"A": np.eye(5), "x": np.arange(5.0)},
    {"A": np.diag([1.0, 1, 2, 2]), "b": np.ones(4)},
    {"A": np.diag([1.0, 2, 0]), "b": np.array([0.0, 0, 1]), "x": np.ones(3)},
    {"A": SHAW.A[:, :9], "b": SHAW.b},
    {"A": SHAW.A[:9], "x": SHAW.x_true},
    {"A": SHAW.A * 1e50, "x": SHAW.x_true * 1e-50},
    {"A": np.roll(np.eye(12), 1, axis=0), "x": np.eye(12)[0]},
    {"A": np.random.RandomState(0).standard_normal((30, 30)), "x": np.ones(30)},
    {"A": SHAW.A, "b": NOISY, "x": SHAW.x_true, "X": ITERATES},
    {"A": SHAW.A, "b": NOISY, "X": ITERATES},
    {"A": SHAW.A, "b": NOISY, "X": ITERATES * np.r_[np.ones(6), 2 ** np.arange(1, 7)]},
    {"A": SHAW.A, "b": NOISY, "x": SHAW.x_true, "X": np.outer(SHAW.x_true, 1 - (-1.5) ** np.arange(20) / 2)},
]
CURVES = {"n": [8, 16, 33, 64, 128], "solution": ["own", "own", "step", "spikes"]}
PROBLEMS = {
    **dict.fromkeys(["shaw", "foxgood", "gravity", "phillips", "deriv2", "baart"], CURVES),
    "heat": CURVES | {"kappa": [1, 1, 5]},
    "spectrum": {"n": [8, 64], "decay": ["exp", "power"], "alpha": [0.001, 0.09, 0.5, 2, 10], "definite": [0, 1]},
    "blur": {
        "n": [16, 24, 48],
        "psf": ["gaussian", "gaussian", "defocus", "motion"],
        "boundary": ["zero", "periodic", "reflective"],
        "band": [1, 3, 7],
        "sigma": [0.01, 0.7, 2, 8],
        "image": ["shapes", "stars", "cat"],
        "blurred": [0, 0, 0, 1],
        "mismatch": [0, 0, -0.2],
    },
    "tomo": {"n": [16, 17], "angles": [1, 12, 45], "mismatch": [0, 0.25]},
    "kernel": CURVES | {"kernel": [each.kernel for each in PRESETS], "p": [0.05, 0.5], "mismatch": [0, -0.2, 0.5]},
    "upload": {},
}
SETTINGS = {
    "noise": [0, 1e-12, 1e-7, 1e-4, 1e-3, 1e-3, 1e-2, 5e-2, 1],
    "steps": [1, 2, 6, 15, 30, 30, 64],
    "reorth": [1, 1, 1, 0],
    "inner": ["tsvd", "tikhonov"],
    "rule": ["best", "best", "auto", "gcv", "lcurve", "discrepancy"],
    "damping": [0, 0, 0.1],
    "smooth": [0, 0, 0, 1, 2],
    "nonnegative": [0, 0, 1],
    "relaxation": [None, None, 0.1, 1, 1.99],
    "lambda": [None, None, None, 1e-3, 0.1],
    "seed": range(1000),
}
TRICKY = [
    "problem=heat&n=128&methods=gmres,cimmino",
    "problem=baart&n=128&methods=hybrid-gmres&steps=200",
    "problem=foxgood&n=128&methods=tikhonov",
    "problem=foxgood&n=128&methods=mr2&noise=0",
    "problem=foxgood&n=16&methods=mr2&noise=1e-7",
    "problem=shaw&methods=cg",
    "problem=shaw&methods=cg&noise=1e-5",
    "problem=shaw&n=128&methods=kaczmarz&steps=200",
    "problem=spectrum&n=64&beta=10&methods=minres,mr2",
    "problem=blur&n=64&band=7&sigma=2&methods=mr2",
    "problem=deriv2&n=64&noise=0&methods=mr2,lsqr",
    "problem=gravity&n=64&smooth=2&methods=minres,lsqr,hybrid-mr2,landweber,tikhonov",
    "problem=deriv2&n=64&smooth=1&noise=0&methods=lsqr",
    "problem=heat&n=64&solution=step&noise=0.02&steps=1000&methods=tv,fista,landweber&nonnegative=1",
    "problem=gravity&n=64&noise=0.02&steps=1000&methods=fista",
    "problem=kernel&n=64&noise=0&mismatch=-0.2&methods=mr2,landweber",
    "problem=kernel&n=64&mismatch=-0.2&methods=mr2",
    "problem=shaw&n=64&methods=hybrid-lsqr,tikhonov&lambda=0.01&show=tikhonov",
    "problem=blur&n=16&blurred=1&methods=tikhonov",
]
"""Links that a draw seldom meets, and on which a sentence is easy to get wrong."""
OWN = (-1, -2, -3, -4)
"""The uploads that bring iterates."""
NUMBER = r"(?:\d[\d.,]*×)?10[⁻⁰¹²³⁴-⁹]+|\d+(?:[.,]\d+)*%?"


def read(text):
    """The value of a number as the page writes it."""
    text = text if text.isascii() else power_of_ten(text)
    return float(text.replace(",", "").removesuffix("%")) / (100 if text.endswith("%") else 1)


def power_of_ten(text):
    mantissa, _, power = text.rpartition("×")
    return f"{mantissa or 1}e" + power[2:].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))


def says(text, pattern, *values):
    """If the text has this phrase, with # for each number, then its numbers are these values as rounded."""
    if found := re.search(pattern.replace("#", f"({NUMBER})"), text):
        for written, value in zip(found.groups(), values, strict=True):
            rounding = 0 if isinstance(value, int) else 0.0051 if written.isascii() else 0.051
            assert read(written) == pytest.approx(value, rel=rounding, abs=1e-12), text
    return bool(found)


@pytest.fixture(scope="module", params=[*TRICKY, *OWN, *range(int(os.environ.get("SWEEP_RUNS", 40)))])
def experiment(request, run, client):
    if request.param in TRICKY:
        return run(request.param)
    if request.param in OWN:
        return run(upload(client, bundle=npz(**UPLOADS[request.param])))
    pick = random.Random(request.param)
    problem = pick.choice(list(PROBLEMS))
    given = {key: pick.choice(values) for key, values in (SETTINGS | PROBLEMS[problem]).items()}
    if problem == "upload":
        given |= query.split(upload(client, bundle=npz(**pick.choice(UPLOADS))))
    methods = tuple(pick.sample(list(BUILT_IN), pick.choice([1, 1, 2, 3, 4, 8])))
    link = query.join(query.with_changes({}, **given | {"problem": problem, "methods": methods}))
    print(link)
    return run(link)


def key_of(experiment, words):
    if words.startswith("Tikhonov"):  # whose λ may follow
        return "tikhonov"
    return next(key for key in experiment.settings.methods if method_name(experiment, key).lower() == words.lower())


def lambda_of(experiment, k):
    """Tikhonov's λ at a step."""
    return experiment.settings.lambda_ or experiment.sigma()[min(k, experiment.history("tikhonov").steps) - 1]


def is_noisy(experiment):
    """Whether the noise added is a fair share of b − A x_true. An upload's own misfit is its noise."""
    problem = experiment.problem()
    own = np.linalg.norm(problem.b - problem.A @ problem.x_true)
    added = experiment.settings.noise * np.linalg.norm(problem.b)
    return experiment.settings.problem == "upload" or (added > 0 and added >= own)


def is_mostly_model_error(experiment, method, index):
    if experiment.settings.noise > 1e-12 or not experiment.settings.mismatch:
        return False
    if theory.unavailable_reason(experiment, method, "split"):
        history, right = (each.plotted_history(method) for each in (experiment, experiment.with_settings(mismatch=0)))
        return right.error[right.index(history.k[index])] < 0.75 * history.error[index]
    missing, let_in = theory.error_parts(experiment, method)
    return let_in[index] > missing[index]


def is_mostly_noise(experiment, method, index):
    if theory.unavailable_reason(experiment, method, "split"):  # so the same step must do far better on exact data
        history, exact = experiment.plotted_history(method), experiment.with_settings(noise=0).plotted_history(method)
        return exact.error[exact.index(history.k[index])] < 0.75 * history.error[index]
    missing, noise = theory.error_parts(experiment, method)
    return noise[index] > missing[index] and is_noisy(experiment)


def facts(experiment, method, k):
    """Each phrase of the narration, in the singular and the plural, and a test of it."""
    history = experiment.plotted_history(method)
    errors, i, best, stop = history.error, history.index(k), history.best_k, experiment.stops(method)["auto"]

    def fits_with_a_larger_norm(earlier):
        norms, residuals = history.solution_norm, history.residual_norm
        return norms[i] >= 1.5 * norms[earlier] and not residuals[i] > 1.05 * residuals[earlier]

    def is_near_its_record():
        return k <= best and errors[i] <= 1.05 * errors[: i + 1].min()

    def over_autos_lambda():
        return lambda_of(experiment, k) / experiment.lambda_path().choices["auto"]

    return {
        "stays? level": lambda: np.ptp(errors) <= 1e-10 * errors[0],
        "(is|are) fitting model error": lambda: k > best and is_mostly_model_error(experiment, method, i),
        "has a larger λ than Auto’s": lambda: over_autos_lambda() > 1,
        "has a smaller λ than Auto’s": lambda: over_autos_lambda() < 1,
        "has about the λ that Auto picks": lambda: over_autos_lambda() == pytest.approx(1, abs=0.05),
        "(has|have) ended": lambda: k > history.steps,
        "(is|are) still improving": lambda: i > 0 and errors[i] < errors[i - 1] and is_near_its_record(),
        "starts? out": lambda: k == 1,
        "pauses?": lambda: errors[i] >= errors[i - 1] and is_near_its_record(),
        "(has|have) a setback": lambda: k < best and not is_near_its_record(),
        "barely moves?": lambda: errors[i] == pytest.approx(errors[i - 1], rel=1e-3),
        "holds? steady": lambda: errors[i] == pytest.approx(errors[i - 1], rel=0.011),
        "(is at its|are at their) best": lambda: k == best,
        "(is near its|are near their) best": lambda: errors[i] <= 1.05 * max(history.best_error, 1e-12),
        "(is past its|are past their) best": lambda: k > best and errors[i] >= history.best_error,
        "(is|are) fitting noise": lambda: k > best and is_mostly_noise(experiment, method, i),
        "(is|are) lost in noise": lambda: errors[i] >= 1 and is_mostly_noise(experiment, method, i),
        "(is|are) no better than x = 0": lambda: errors[i] >= 1,
        "(is|are) exact": lambda: errors[i] <= 1e-12,
        "(is|are) short of Auto’s stop": lambda: k < stop,
        "(is|are) where Auto stops": lambda: k == stop,
        "(is|are) past Auto’s stop": lambda: k > stop,
        "probably fits? noise": lambda: k > stop and fits_with_a_larger_norm(history.index(stop)),
        "(has|have) no stop in sight": lambda: stop is None,
    }


REASONS = [
    "each step adds more signal than noise",
    "they have gone too far",
    "the error exceeds the solution",
]
"""Each only restates the fact that is tested for its phrase."""


def test_the_sentence_of_each_step(experiment):
    sentences, shown = narration.step_sentences(experiment), experiment.plotted_history(experiment.shown_method)
    phrases = list(facts(experiment, experiment.shown_method, 1))
    for k, sentence in zip(experiment.slider_steps(), sentences, strict=True):
        assert len(sentence) <= narration.MAX_LENGTH
        assert "noise" not in sentence or shown.error is None or is_noisy(experiment)
        if "Tikhonov" in sentence and not experiment.settings.lambda_:
            assert says(sentence, r"Tikhonov \(λ = #\)", lambda_of(experiment, k))
        named = set()
        for clause in sentence.removeprefix(f"At step {k:,} ").split("; "):
            phrase, found = next((each, found) for each in phrases if (found := re.search(f" {each}", clause)))
            subject = clause[: found.start()]
            if subject in ("the others", "all methods"):
                methods = set(experiment.plotted_methods) - named
            else:
                methods = {key_of(experiment, label) for label in re.split(", | and ", subject)}
            named |= methods
            for method in methods:
                assert facts(experiment, method, k)[phrase](), (method, sentence)
        assert experiment.shown_method in named
        if shown.error is not None:
            error = shown.error[shown.index(k)]
            says(sentence, "error (?:of|is down to|stays at|is) #(?![\\d.×⁰-⁹¹²³⁻]* times)", error)
            says(sentence, "is # times that of step #", error / max(shown.best_error, 1e-12), shown.best_k)
            says(sentence, "(?:up from|against) #", shown.error[: shown.index(k) + 1].min())
            says(sentence, "at its best, with an error of #", verdict(experiment, experiment.shown_method).error)
            says(sentence, "at its best so far, with an error of #", shown.best_error)
        if reason := re.search("(?: and |all methods).*: (.*)\\.", sentence):
            assert reason[1] in REASONS, sentence


def test_the_headline(experiment):
    text, history = headlines.explore(experiment), experiment.plotted_history(experiment.shown_method)
    assert len(text) <= headlines.MAX_LENGTH
    if not history.steps:
        assert text == history.status
    elif experiment.shown_method == "tikhonov" and history.error is None:
        assert says(text, "Auto picks λ = #", experiment.lambda_path().choices["auto"])
    elif experiment.shown_method == "tikhonov" and experiment.info.image_shape:
        best = experiment.best_tikhonov()
        assert says(text, "least at λ = #, with #", best.best_lambda, best.best_error)
    elif experiment.pipeline.is_constant(experiment.shown_method):
        assert says(text, "error of # at every step", history.error[-1])
    elif history.error is None:
        stop = experiment.stops(experiment.shown_method)["auto"]
        assert says(text, "at step #", stop) or says(text, "no stop for .* in #", history.steps)
    else:
        least, best, after = history.best_error, history.best_k, history.error[history.index(history.best_k) :]
        assert (
            says(text, "falls to # at step #", least, best)
            or says(text, "is least, #, at step #", least, best)
            or (says(text, "(?:never beats|has yet to beat) x = 0: its least error is #", least) and least >= 1)
        )
        says(text, "ends # times as high", after[-1] / max(least, 1e-12))
        assert "may fall further" not in text or after[-1] <= 1.05 * least
        says(text, "grows #-fold", after[-1] / max(least, 1e-12))
        assert "not turned yet" not in text or (best == history.steps and history.status == "All steps were made.")
        assert "stays near" not in text or after.max() <= 1.05 * max(least, 1e-12)
        assert "noise takes over" not in text or is_mostly_noise(experiment, experiment.shown_method, -1)
        assert "error takes over" not in text or is_mostly_model_error(experiment, experiment.shown_method, -1)
        if rival := re.search("; (.*?) reaches", text):
            other = experiment.plotted_history(key_of(experiment, rival[1]))
            assert says(text, "reaches # at step #", other.best_error, other.best_k) and other.best_error < 1
        if rival := re.search("; (.*?) (?:never beats|has yet to beat)", text):
            assert experiment.plotted_history(key_of(experiment, rival[1])).best_error >= 1
        says(text, "TSVD’s best is #", experiment.best_tsvd() and experiment.best_tsvd().best_error)


def test_the_verdicts(experiment):
    for method in experiment.settings.methods:
        row = verdict(experiment, method)
        history = experiment.plotted_history(method)
        if row.error is not None and row.k and row.k <= history.steps:
            assert row.error == pytest.approx(history.error[history.index(row.k)], abs=1e-12)
        if row.regularization and row.error >= 1:
            assert row.regularization in ("fails", "not yet")
        elif row.regularization:
            assert (row.regularization == "full") == (read(row.ratio_text) <= 1.1)
        if row.regularization in ("partial", "fails") and method in BUILT_IN:
            longer = verdict(experiment.with_settings(steps=2 * experiment.settings.steps + 10), method)
            assert longer.ratio > 1.05 if row.regularization == "partial" else longer.error > 0.9, (method, row, longer)


def test_why_it_turns(experiment):
    method, history = experiment.shown_method, experiment.plotted_history(experiment.shown_method)
    if not history.steps or theory.unavailable_reason(experiment, method, "split"):
        return
    text, (missing, let_in) = (
        explain_split(experiment, method),
        np.maximum(theory.error_parts(experiment, method), 1e-12),
    )
    assert says(text, "error is least at step #", history.best_k)
    assert "noise" not in text.replace("model error plus noise", "") or is_noisy(experiment)
    assert "plus noise" not in text or (experiment.settings.noise and experiment.settings.mismatch)
    if takeover := re.search(r"larger part from step ([\d,]+) on", text):
        start = history.index(int(read(takeover[1])))
        assert (let_in[start:] >= missing[start:]).all() and (not start or let_in[start - 1] <= missing[start - 1])
    else:
        assert missing[-1] >= let_in[-1]
    for words, part in ("error rises", missing), ("let in falls", 1 / let_in):
        wrong_way = history.k[part > 1.05 * np.minimum.accumulate(part)]
        assert says(text, f"{words} at step #", *wrong_way[:1].tolist()) == bool(len(wrong_way))


def test_the_law_of_decay(experiment):
    text, sigma = headlines.spectrum(experiment), experiment.sigma()
    assert len(text) <= headlines.MAX_LENGTH
    if sigma is None:
        assert "no decomposition" in text
        return
    assert ("Transformed" in text) == bool(experiment.settings.smooth)
    assert says(text, "k₀ = #", experiment.best_tsvd().k0)
    assert ("not ill-posed" in text) == (sigma[0] < 2 * sigma[-1])
    law = re.search(rf"values ({NUMBER}) to ({NUMBER}) fall like (exp|j\^)\(−({NUMBER})", text)
    assert ("like" in text) == bool(law)
    if law:
        j = np.arange(int(read(law[1])), int(read(law[2])) + 1)
        logs = np.log(sigma[j - 1])
        assert np.ptp(logs + read(law[4]) * (j if law[3] == "exp" else np.log(j))) < 0.15 * np.ptp(logs)


def test_what_is_said_of_the_rules(experiment):
    experiment = experiment.with_settings(view="stopping")
    text, history = headlines.stopping(experiment), experiment.plotted_history(experiment.shown_method)
    assert len(text) <= headlines.MAX_LENGTH
    if experiment.pictured_method == "tikhonov":
        auto, best = experiment.lambda_path().choices["auto"], experiment.best_tikhonov()
        assert says(text, "Auto picks λ = #", auto)
        if best.best_error is not None:
            loss = max(experiment.with_settings(lambda_=auto).history("tikhonov").best_error, 1e-12)
            assert says(
                text, "# times the least, which is at λ = #", loss / max(best.best_error, 1e-12), best.best_lambda
            )
        return
    method, stops = experiment.shown_method, experiment.stops(experiment.shown_method)
    is_finished = history.error is not None and is_best_known(experiment, method)
    assert is_finished or not re.search("error is least|times the least", text)
    if stop := stops["auto"]:
        assert says(text, "Auto stops .*? at step #", stop)
        assert ("error is least" in text) == (is_finished and stop == history.best_k)
        assert ("only a guess" in text) == method.startswith("own")
        if is_finished and stop != history.best_k:
            loss = max(history.error[history.index(stop)], 1e-12) / max(history.best_error, 1e-12)
            assert says(text, "is # times the least, at step #", loss, history.best_k)
    peeks = experiment.shown_method.startswith("hybrid") and experiment.settings.rule == "best"
    assert not (peeks and not experiment.settings.lambda_ and "data alone" in text)
    for rule, k in stops.items():
        cell = rule_remarks.stop_cell(experiment, method, rule)
        assert (cell.k, "×" in cell.text) == (k, bool(k and is_finished))
        assert not k or k in history.k
    if offer := rule_remarks.longer_run(experiment):
        longer = experiment.with_settings(steps=offer.steps)
        assert longer.settings.steps == offer.steps > history.steps


def test_the_remarks(experiment):
    for note in remarks.footnotes(experiment):
        if ended := re.match(r"(.*) ended at step (\d+)", note):
            assert (
                experiment.plotted_history(key_of(experiment, ended[1])).steps
                == int(ended[2])
                < experiment.settings.steps
            )
    for failure in remarks.failures(experiment):
        for label in re.split(", | and ", failure.text.partition(" never")[0]):
            assert (experiment.plotted_history(key_of(experiment, label)).best_error or 1) >= 1
        assert not failure.remedy or experiment.with_settings(**failure.remedy).settings != experiment.settings
