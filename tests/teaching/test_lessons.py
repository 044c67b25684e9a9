"""What each part of a built-in lesson states, checked against the run that it links to.

A check takes that run, and then the run of each Try link.
"""

import numpy as np
import pytest

from layouts.notices import matches_lesson, notices
from layouts.panels.errors import ERROR
from semiconv.runs import iterates, theory
from semiconv.teaching.lessons import all_lessons
from semiconv.teaching.noise_draws import score_claims
from semiconv.teaching.rates import find_rates
from semiconv.teaching.remarks import failures
from semiconv.teaching.rule_remarks import lambda_loss
from semiconv.teaching.scoring import error_over_least, verdict
from solvers.methods.registry import METHODS
from solvers.rules.choice import STOPPING_RULES

LESSONS = all_lessons(None)
PARTS = {(name, number): part for name in LESSONS for number, part in enumerate(LESSONS[name].parts, 1)}
CHECKS = {}


def part(lesson, number):
    name = next(name for name in LESSONS if name.startswith(f"{lesson}-"))
    return lambda check: CHECKS.setdefault((name, number), check)


def test_every_built_in_lesson_can_be_read():
    assert [lesson.about for lesson in LESSONS.values() if not lesson.parts] == []


@pytest.mark.parametrize(("name", "number"), PARTS)
def test_a_part_is_true_and_fits_a_screen(run, name, number):
    experiment, shown = run(LESSONS[name].link(number)), PARTS[name, number]
    tries = [run(LESSONS[name].link(number, changes)) for changes in shown.tries]
    assert tries and not any(each.faults or each.settings == experiment.settings for each in tries)
    assert not experiment.faults
    assert 1 <= len(experiment.settings.panels) <= 3
    assert len(shown.text) + len(shown.task) <= 380
    CHECKS[name, number](experiment, *tries)


def test_a_notice_waits_until_the_reader_changes_a_lessons_run(run):
    failing = run(LESSONS["7-tomography"].link(4))
    assert not notices(failing) and not notices(failing.with_settings(k=3, panels="split", present=1))
    assert notices(failing.with_settings(steps=10))
    assert not matches_lesson(run(LESSONS["5-images"].link(3)).with_settings(boundary=None))


def test_why_it_turns_is_offered_only_where_it_has_something_to_show(run):
    assert ERROR.has_alternate(run(LESSONS["2-semi-convergence"].link(1)))
    assert not ERROR.has_alternate(run(LESSONS["7-tomography"].link(2)))


def error(run, method=None, k=None):
    history = run.plotted_history(method or run.shown_method)
    return history.error[history.index(k or run.step())]


def least(run, method=None):
    return run.plotted_history(method or run.shown_method).best_error


def turn(run, method=None):
    return run.plotted_history(method or run.shown_method).best_k


def iterate(run, k=None, method=None):
    return iterates.iterate(run, method or run.shown_method, k or run.step())


def as_image(run, x):
    return x.reshape((*run.info.solution.shape, -1), order="F")


def stop(run, rule):
    return run.stops(run.shown_method)[rule]


def lost(run, rule):
    return error_over_least(run, run.shown_method, stop(run, rule))


def rises(values):
    return (np.diff(values) > 0).all()


@part(1, 1)
def exact_data(run, first, eighth):
    assert run.step() == run.info.size
    assert error(first) > error(eighth) > 1e-9 > error(run)


@part(1, 2)
def noisy_data(run, lower, lowest):
    assert (run.settings.noise, run.step()) == (0.01, run.info.size)
    assert error(run) > 10
    assert error(lowest) < 0.05 < error(lower)


@part(1, 3)
def picard_plot(run, cleaner):
    b, floor, k0 = np.abs(run.system().b)[:30], theory.noise_floor(run), run.best_tsvd().k0
    exact = np.abs(run.with_settings(noise=0).system().b[:30]) / run.sigma()[:30]
    assert rises([-np.median(stretch) for stretch in np.array_split(exact, 5)])
    assert all(0.3 < np.mean(stretch) / floor < 2 for stretch in np.array_split(b[k0:], 3))
    quotients = b / run.sigma()[:30]
    assert np.median(quotients[-5:]) > 1e4 * quotients[k0 - 1]
    assert cleaner.best_tsvd().k0 > k0


@part(1, 4)
def truncation(run, shaw):
    missing, noise = theory.error_parts(run, "tsvd")
    assert rises(-missing) and rises(noise)
    assert run.step() == run.best_tsvd().k0
    assert shaw.sigma()[15] < 1e-4 * run.sigma()[15]
    assert error(shaw, k=turn(shaw) + 5) > 10 * error(run, k=turn(run) + 5)


@part(2, 1)
def broad_shape(run, later):
    x = run.svd().expand_solution(iterate(run))
    assert np.linalg.norm(x[:4]) > 0.99 * np.linalg.norm(x)
    assert error(later) < error(run) < 0.2
    assert rises(-run.plotted_history("mr2").error[:8])


@part(2, 2)
def crossing(run, back):
    (missing, noise), k = theory.error_parts(run, "mr2"), turn(run)
    assert rises(-missing[:k]) and rises(noise[: run.step()])
    assert (noise[:k] < missing[:k]).all() and (noise[k:20] > missing[k:20]).all()
    assert (noise[k:20] > 0.85 * run.plotted_history("mr2").error[k:20]).all()
    assert run.step() > back.step() == k == 9


@part(2, 3)
def residual(run, before, after):
    history, k = run.plotted_history("mr2"), turn(run)
    assert (np.diff(history.residual_norm) <= 0).all()
    assert history.residual_norm[k:] == pytest.approx(run.system().noise_norm, rel=0.03)
    assert history.solution_norm[-1] > 100 * history.solution_norm[k]
    assert abs(stop(run, "discrepancy") - k) <= 1
    assert before.step() < stop(run, "lcurve") < after.step()


@part(2, 4)
def noise_levels(run, more, less):
    runs = [more, run, less]
    assert rises([np.argmax(np.less(*theory.error_parts(each, "mr2"))) for each in runs])
    assert rises([turn(each) for each in runs]) and rises([-least(each) for each in runs])
    assert runs[0].plotted_history("mr2").error[:4] == pytest.approx(runs[2].plotted_history("mr2").error[:4], rel=0.03)


@part(2, 5)
def ruined_fit(run, best, early):
    residuals, data = run.history("mr2").residual_norm, run.data()
    assert rises(-residuals) and residuals[run.step() - 1] < np.linalg.norm(data.b - run.problem().b)
    assert error(run) > 4 * least(run) and best.step() == turn(run)
    assert residuals[best.step() - 1] < 1.05 * residuals[run.step() - 1] < residuals[early.step() - 1] / 2


@part(2, 6)
def vanishing_error(run, gravity):
    def lead(rates):
        assert all(0 < rate.slope < 1 and rises(-rate.best_error) for rate in rates.values())
        return rates["minres"].best_error / rates["mr2"].best_error

    assert lead(find_rates(run))[0] > 4 and lead(find_rates(run))[-1] < 1.1
    assert lead(find_rates(gravity)).min() > 2


@part(3, 1)
def two_valleys(run, *draws):
    assert all(error(run, "minres", k) < error(run, "mr2", k) for k in range(1, turn(run, "minres") + 1))
    for each in run, *draws:
        assert turn(each, "minres") < turn(each, "mr2")
        assert verdict(each, "minres").regularization == "partial"


@part(3, 2)
def noise_from_b(run, later):
    smallest = np.array([values[-1] for values in theory.projected_sigma(run, "minres")])
    assert (turn(run, "minres"), np.argmax(smallest < theory.cutoff(run)) + 1) == (5, 8)
    assert smallest[later.step() - 1] < 0.2 * run.sigma()[later.step() - 1]
    tail, multiples = slice(60, None), []  # where A is zero to rounding, only a multiple of b itself can remain
    for k in range(1, 9):
        x, b = run.svd().expand_solution(iterate(run, k, "minres"))[tail], run.system().b[tail]
        multiples.append(x @ b / (b @ b))
        assert np.linalg.norm(x - multiples[-1] * b) < 1e-6 * np.linalg.norm(x)
    assert rises(multiples)
    noise = {method: theory.error_parts(run, method).noise[4] for method in ("minres", "mr2")}
    assert multiples[4] * run.system().noise_norm / np.linalg.norm(run.system().x_true) > 0.95 * noise["minres"]
    assert noise["mr2"] < noise["minres"] / 10


@part(3, 3)
def leak(run, later):
    for method, power in ("minres", 1), ("mr2", 2):
        factors, sigma = theory.filter_factors(run, method), run.sigma()
        now = factors[run.step() - 1]
        assert now[:4] == pytest.approx(1, abs=0.01)
        assert np.polyfit(np.log(sigma[12:22]), np.log(now[12:22]), 1)[0] == pytest.approx(power, abs=0.02)
        assert rises(factors[run.step() - 1 : later.step(), 12])


@part(3, 4)
def many_draws(run, shaw, phillips):
    outcomes = score_claims(run).outcomes
    assert outcomes["mr2-beats-minres"].held == 50
    assert 0 < outcomes["mr2-full"].held < outcomes["mr2-full"].scored
    for other, claim in (shaw, "minres-partial"), (phillips, "mr2-full"):
        assert outcomes[claim].held > 25 and score_claims(other.with_settings(draws=10)).outcomes[claim].held < 5


@part(3, 5)
def basis(run, early, late):
    def roughness(method, each):
        vector = iterates.basis_curves(run, method)[each.step() - 1]
        return np.linalg.norm(np.diff(vector)) / np.linalg.norm(vector)

    assert run.step() == turn(run, "minres") + 1 == 6
    assert roughness("minres", early) < 0.2 and roughness("minres", run) > 0.5
    assert max(roughness("mr2", run), roughness("mr2", late)) < 0.2
    own, singular = (iterates.basis_curves(run, "mr2", singular=each)[5] for each in (False, True))
    assert np.corrcoef(own, singular)[0, 1] > 0.8


@part(4, 1)
def same_space(run, early, late):
    small = [theory.projected_sigma(run, "minres")[each.step() - 1] < theory.cutoff(run) for each in (early, run, late)]
    assert rises([0, *map(np.count_nonzero, small)])
    assert theory.projected_sigma(run, "minres")[run.step() - 1][-1] < theory.cutoff(run) / 10
    assert error(run, "minres") > 1
    assert error(run, "hybrid-minres") <= run.best_tsvd().best_error
    assert verdict(run, "hybrid-minres").products == turn(run, "hybrid-minres") > turn(run, "minres")


@part(4, 2)
def less_to_repair(run, phillips):
    tsvd, hybrid = run.best_tsvd().best_error, run.plotted_history("hybrid-mr2").error
    assert least(run, "mr2") <= 1.1 * tsvd
    assert hybrid.min() / least(run, "mr2") == pytest.approx(2 / 3, abs=0.05)
    assert np.count_nonzero(hybrid < 0.9 * tsvd) == 1
    assert hybrid[12:] == pytest.approx(tsvd, rel=0.01)
    assert (phillips.plotted_history("hybrid-mr2").error[20:] < 0.7 * least(phillips, "mr2")).all()


@part(4, 3)
def honest_hybrid(run, *others):
    assert all(error(each) < least(run, "minres") for each in others)
    assert run.settings.rule == "auto"
    for late in run.plotted_history("hybrid-minres").error[14:]:
        assert 1 < late / run.best_tsvd().best_error < 1.25
        assert late < least(run, "minres") / 2


@part(4, 4)
def damping(run, cutting):
    assert least(cutting) < 0.7 * least(run)
    factors = theory.filter_factors(run, "hybrid-minres")[run.step() - 1]
    assert factors[:6] == pytest.approx(1, abs=0.01)
    assert np.count_nonzero((factors > 0.05) & (factors < 0.95)) >= 8
    assert (np.abs(factors[24:]) < 0.02).all()
    assert set(theory.filter_factors(run, "tsvd")[run.step() - 1]) == {0, 1}


def data_error(run):
    problem = run.problem()
    return np.linalg.norm(run.data().b - problem.x_true) / np.linalg.norm(problem.x_true)


@part(5, 1)
def grain(run, paused):
    assert (run.info.solution.planes, run.step()) == (3, 60)
    assert error(paused) < 1.05 * least(run)
    assert least(run) < 0.8 * data_error(run) < error(run) / 2
    missing, noise = theory.error_parts(run, "lsqr")
    assert noise[-1] > 5 * missing[-1]


@part(5, 2)
def lost_detail(run, cleaner):
    true = as_image(run, run.problem().x_true)[110, :, 0]
    edges = np.flatnonzero(np.diff(true)) + 1
    wide, finest = slice(edges[0], edges[5]), slice(edges[-12], edges[-2])

    def recovered(k, bars):
        pattern = true[bars] - true[bars].mean()
        row = as_image(run, iterate(run, k))[106:114, bars, 0].mean(axis=0)
        return 1 - np.linalg.norm(row - row.mean() - pattern) / np.linalg.norm(pattern)

    assert recovered(run.step(), wide) > 0.5
    assert max(recovered(k, finest) for k in range(5, 101, 5)) < 0.15
    assert turn(cleaner) < 0.8 * cleaner.settings.steps  # so it is the noise that limits it
    assert least(cleaner) < 0.8 * least(run)


@part(5, 3)
def ringing(run, end):
    assert run.sigma()[-1] < 1e-2 * run.sigma()[0]
    true = as_image(run, run.problem().x_true)
    sky = (slice(20, 120), slice(0, 14), 1)
    assert true[sky].std(axis=1).max() < 1e-9
    missing, noise = theory.error_parts(run, "lsqr")
    clean = run.with_settings(noise=0)
    echoes = [as_image(run, iterate(clean, k))[sky].std(axis=1).mean() / true.max() for k in (run.step(), end.step())]
    assert echoes[0] > 0.01 and echoes[1] < echoes[0] / 2
    assert noise[-1] > 3 * missing[-1]


@part(5, 4)
def rules(run, too_low):
    assert max(lost(run, rule) for rule in ("auto", "discrepancy", "gcv")) < 1.1
    assert stop(run, "lcurve") > 2 * turn(run) and 1.25 < lost(run, "lcurve") < 1.5
    assert stop(too_low, "discrepancy") > 1.5 * stop(run, "discrepancy")


@part(5, 5)
def wrong_boundary(run, mirrored):
    assert not run.info.has_truth
    early, now = (np.abs(as_image(run, iterate(run, k) - iterate(mirrored, k))) for k in (2, run.step()))
    brightness = as_image(run, iterate(mirrored)).mean()
    assert now[:3].mean() > 0.25 * brightness
    assert now[:3].mean() > 3 * now[50:-50, 50:-50].mean()
    assert now[10:20].mean() > early[10:20].mean()


@part(6, 1)
def later_turn(run, early):
    assert early.step() == turn(run, "lsqr") and error(early) > 10 * least(run)
    assert (turn(run, "lsqr"), round(turn(run, "landweber"), -4)) == (10, 30_000)
    assert least(run, "landweber") == pytest.approx(least(run, "lsqr"), rel=0.05)
    assert run.plotted_history("landweber").error[-1] > 3 * least(run, "landweber")


@part(6, 2)
def slow_filter(run, first, *later):
    sigma, near_one = run.sigma()[:20], []
    for each in run, *later:
        factors = theory.filter_factors(each, "landweber")[each.plotted_history("landweber").index(each.step()), :20]
        assert factors == pytest.approx(1 - (1 - 1.9 * (sigma / sigma[0]) ** 2) ** each.step(), abs=1e-9)
        near_one.append(np.count_nonzero(factors > 0.9))
    assert rises(near_one)
    swings = theory.filter_factors(first, "landweber")[first.step() - 1 : 4, 0]
    assert swings[0] == pytest.approx(1.9) and list(swings > 1) == [True, False, True, False]


@part(6, 3)
def better_search(run, cleaner):
    assert turn(cleaner, "landweber") / turn(run, "landweber") > 3 * turn(cleaner) / turn(run)
    space = np.transpose([iterate(run, k, "lsqr") for k in range(1, 5)])
    x = iterate(run, 4, "landweber")
    assert space @ np.linalg.lstsq(space, x)[0] == pytest.approx(x, abs=1e-8)
    assert (run.plotted_history("lsqr").residual_norm[:20] < run.plotted_history("landweber").residual_norm[:20]).all()
    assert [METHODS[key].products(11) - METHODS[key].products(10) for key in ("landweber", "lsqr", "mr2")] == [2, 2, 1]


@part(6, 4)
def forgiving(run, early):
    assert round(run.step() / turn(run)) == 3
    assert error(run) < 1.5 * least(run)
    assert error(run, "lsqr", 3 * turn(run, "lsqr")) > 1
    assert turn(run, "lsqr") + 5 == early.step() and error(early, "lsqr") > 10 * least(run, "lsqr")


@part(7, 1)
def shadows(run, fewer):
    assert fewer.info.data.shape[1] < run.info.data.shape[1]
    A = run.problem().A
    assert (run.settings.noise, run.info.data.shape[1]) == (0.05, run.settings.angles)
    assert A.nnz / np.prod(A.shape) == pytest.approx(0.01, abs=0.005)


@part(7, 2)
def gentle_turn(run, cleaner):
    smear, first = run.problem().A.T @ run.data().b, iterate(run, 1)
    assert first / np.linalg.norm(first) == pytest.approx(smear / np.linalg.norm(smear))
    assert 2 < error(run) / least(run) < 3
    assert run.with_settings(problem="gravity", steps=30).plotted_history("lsqr").error[-1] > 1000
    assert turn(cleaner) > 2 * turn(run)


@part(7, 3)
def row_methods(run, damped):
    assert turn(run, "kaczmarz") < 10 and 100 < turn(run, "cimmino") < run.settings.steps
    assert least(run, "cimmino") < 1.1 * least(run, "lsqr") < least(run, "kaczmarz")
    noise = {key: theory.error_parts(run, key, np.array([turn(run, key)])).noise[0] for key in ("cimmino", "kaczmarz")}
    assert noise["cimmino"] < noise["kaczmarz"]
    assert least(damped.with_settings(methods="kaczmarz", steps=10)) < 0.8 * least(run)


@part(7, 4)
def short_rows(run, damped):
    lengths = np.sqrt(run.problem().A.power(2).sum(axis=1))
    assert lengths[lengths > 0].min() < 0.002 * lengths.max()
    shortest = run.problem().A[[np.argmin(np.where(lengths > 0, lengths, np.inf))]].toarray()
    assert as_image(run, shortest[0])[::32, ::32].sum() == shortest.sum()
    wrong = as_image(run, iterate(run) - run.problem().x_true)
    assert np.linalg.norm(wrong[8:-8, 8:-8]) > 0.2 * np.linalg.norm(wrong)
    assert least(run) > 1 and failures(run)
    assert least(damped) < 0.1


@part(7, 5)
def few_angles(run, more):
    assert run.settings.angles == 20 and run.info.shape[0] < run.info.shape[1] / 2
    assert least(run) > 0.35
    assert least(run.with_settings(noise=0)) == pytest.approx(least(run), rel=0.01)
    assert least(more) < least(run) / 4


@part(8, 1)
def old_friends(run, wider):
    assert "minres" in wider.plotted_methods
    for new, old in ("gmres", "minres"), ("rrgmres", "mr2"):
        assert run.plotted_history(new).error[:15] == pytest.approx(
            wider.with_settings(methods=old).plotted_history(old).error[:15]
        )
    assert turn(run, "gmres") < turn(run, "rrgmres")
    assert least(run, "rrgmres") < least(run, "gmres") / 2


@part(8, 2)
def gmres_wins(run, *draws):
    assert not run.info.symmetric
    for method in "gmres", "rrgmres":
        assert all(least(each, method) < 0.55 * min(least(each, "lsqr"), least(each, "tsvd")) for each in (run, *draws))
        assert verdict(run, method).products < verdict(run, "lsqr").products


@part(8, 3)
def gmres_fails(run, exact):
    A, x, b = run.problem().A, run.problem().x_true, run.problem().b
    assert rises([np.argmax(vector) for vector in (x, b, A @ b, A @ (A @ b))])
    assert np.argmax(A.T @ b) < np.argmax(b)
    assert min(least(run), least(exact)) > 1
    assert least(run, "lsqr") < 0.05


@part(8, 4)
def luck(run, ramp):
    assert max(least(ramp, "gmres"), least(ramp, "rrgmres")) < 0.9 * least(ramp, "lsqr")
    assert np.array_equal(run.problem().A, run.with_settings(solution=None).problem().A)
    assert least(run, "lsqr") < 0.95 * min(least(run, "gmres"), least(run, "rrgmres"))


@part(9, 1)
def discrepancy(run, too_high, too_low):
    fits = run.plotted_history("lsqr").residual_norm <= 1.01 * run.system().noise_norm
    assert stop(too_high, "discrepancy") < stop(run, "discrepancy") == np.argmax(fits) + 1 < turn(run)
    assert stop(too_low, "discrepancy") is None


@part(9, 2)
def cross_validation(run, second, third):
    curve, k = theory.gcv_curve(run, "lsqr"), stop(run, "gcv")
    assert curve[k - 1 : k + 5] == pytest.approx(curve[:15].min(), rel=0.02)
    rings = [1 + np.nanargmin(theory.gcv_curve(each, "lsqr")) for each in (run, second, third)]
    assert error(run, "lsqr", rings[0]) > 100
    assert np.ptp(rings) > 5 * np.ptp([stop(each, "gcv") for each in (run, second, third)])
    assert max(lost(run, "gcv"), lost(second, "gcv")) < 1.2 and lost(third, "gcv") > 5


@part(9, 3)
def corner(run, cleaner):
    assert lost(run, "lcurve") < 1.1
    assert stop(cleaner, "lcurve") > turn(cleaner) and lost(cleaner, "lcurve") > 2
    norms = cleaner.plotted_history("lsqr").solution_norm
    assert norms[turn(cleaner) + 1] == pytest.approx(norms[turn(cleaner) - 1], rel=1e-3)


@part(9, 4)
def no_winner(*runs):
    losses = np.array([[lost(run, rule) for rule in STOPPING_RULES] for run in runs])
    assert (losses > 1.1 * losses.min(axis=1, keepdims=True)).any(axis=0).all()


def has_turned(run):
    return run.plotted_history(run.shown_method).error[-1] > 1.5 * least(run)


@part(10, 1)
def smoothness(run, plain):
    assert least(run) < 0.01 and round(least(plain), 2) == 0.2 and has_turned(run)
    end = run.problem().x_true[-1]
    assert iterate(plain)[-1] < 0.2 * end < 0.95 * end < iterate(run)[-1]


@part(10, 2)
def nonnegativity(run, plain):
    assert iterate(run).min() == 0 > iterate(plain).min()
    assert least(run) / least(run, "lsqr") == pytest.approx(1 / 3, abs=0.03)
    assert least(plain) == pytest.approx(least(run, "lsqr"), rel=0.05)


@part(10, 3)
def edges(run, fewer):
    assert least(run) / least(run, "lsqr") == pytest.approx(1 / 4, abs=0.02) and has_turned(run)
    assert least(fewer) < least(fewer, "lsqr") / 2


@part(10, 4)
def false_prior(run, step):
    jumps = np.sort(np.abs(np.diff(iterate(run))))
    assert jumps[-32:].sum() > 0.9 * jumps.sum()
    assert least(run) > 3 * run.best_tsvd().best_error
    assert error(step) < step.best_tsvd().best_error / 10


@part(10, 5)
def flattered(run, patches):
    others = (run.with_settings(**dict.fromkeys(run.given) | PARTS["10-prior-knowledge", n].given) for n in (2, 3))
    for each in run, *others:
        assert each.problem().A @ each.problem().x_true == pytest.approx(each.problem().b)
    assert least(run) == pytest.approx(least(run, "lsqr"), rel=0.03)
    assert least(patches) < least(patches, "lsqr") / 4


@part(11, 1)
def penalty(run, bottom, far_past):
    assert error(bottom) < 1.02 * run.best_tikhonov().best_error < min(error(run), error(far_past)) / 1.5
    assert rises([np.linalg.norm(iterate(each)) for each in (run, bottom, far_past)])


@part(11, 2)
def beside_the_steps(run, early, late):
    assert run.step() == turn(run) and least(run) == pytest.approx(least(run, "tikhonov"), rel=0.02)
    assert error(late) > 3 * least(run)
    sigma = run.sigma()[run.pipeline.sampled_indices] / run.settings.lambda_
    for method in "lsqr", "tikhonov":
        factors = theory.filter_factors(run, method)[run.step() - 1]
        assert factors[sigma > 5] == pytest.approx(1, abs=0.05) and factors[sigma < 0.1].max() < 0.05
    assert rises(theory.filter_factors(run, "lsqr")[[each.step() - 1 for each in (early, run, late)]].sum(axis=1))


@part(11, 3)
def rules_for_lambda(run, foxgood):
    assert max(lambda_loss(run, rule) for rule in STOPPING_RULES) < 1.1
    assert max(lambda_loss(foxgood, rule) for rule in STOPPING_RULES) > 3


@part(11, 4)
def both_at_once(run, smaller):
    for each in run, smaller:
        assert iterate(each, method="hybrid-lsqr") == pytest.approx(iterate(each, method="tikhonov"), abs=1e-6)
    assert error(run, "hybrid-lsqr") < 1.01 * least(run, "hybrid-lsqr") < error(smaller, "hybrid-lsqr") / 1.5


@part(11, 5)
def photo_with_lambda(run, sharp, smooth):
    assert error(run) / run.best_tikhonov().best_error == pytest.approx(5, abs=0.3)
    assert error(sharp) == pytest.approx(least(run, "lsqr"), rel=0.05)
    assert error(sharp) < 1.02 * run.best_tikhonov().best_error < error(smooth) / 2


@part(12, 1)
def kernel_to_matrix(run, wider, integral):
    assert np.abs(np.diff(iterate(run))).max() < 0.2 < np.abs(np.diff(run.problem().x_true)).max()
    assert least(wider) > least(run)
    assert integral.problem().b[-1] == pytest.approx(integral.problem().x_true.mean(), rel=1e-3)


@part(12, 2)
def inverse_crime(run, wrong):
    assert rises(-run.history("mr2").error) and has_turned(wrong)
    assert wrong.problem().b == pytest.approx(run.with_settings(p=0.8 * run.settings.p).problem().b)


@part(12, 3)
def turn_without_noise(run, too_little):
    assert not run.settings.noise and has_turned(run)
    assert iterate(run).max() > 1.3 * run.problem().x_true.max()
    assert error(too_little, k=50) < 1.01 * least(too_little)
    assert least(too_little) > 1.3 * least(run.with_settings(mismatch=0))


@part(12, 4)
def rules_not_told(run, told):
    problem = run.problem()
    assert np.linalg.norm(problem.b - problem.A @ problem.x_true) > 10 * run.data().noise_norm
    assert stop(run, "discrepancy") > 4 * turn(run) and lost(run, "discrepancy") > 2
    assert lost(told, "discrepancy") < 1.1


@part(12, 5)
def shifted_detector(run, crime):
    assert error(run) > 1.2 * least(run) and least(run) == pytest.approx(0.3, abs=0.01)
    assert least(crime) < 0.02
