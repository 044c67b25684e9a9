"""The formula reader, and the problem that a typed kernel gives."""

import math
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import problems
from layouts.text import typeset
from problems.formulas.evaluation import FUNCTIONS, evaluate
from problems.formulas.latex import latex
from problems.formulas.parsing import FormulaError, parse
from semiconv.teaching.kernels import PRESETS
from solvers import solve
from solvers.linalg.operators import is_symmetric

VARIABLES = ("s", "t", "p")
POINT = {"s": 0.7, "t": 0.2, "p": 3.0}


def value(text, **changes):
    return float(evaluate(parse(text, VARIABLES), **POINT | changes))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2pi", 2 * math.pi),
        ("2p^2", 18),
        ("1/2p", 1.5),
        ("3(s+t)", 2.7),
        ("2exp(0)", 2),
        ("1e-3", 0.001),
        ("1E+3p", 3000),
        ("-p^2", -9),
        ("2^p^2", 512),
        ("2**-1", 0.5),
        ("s.*t./2.^p", 0.7 * 0.2 / 8),
        ("np.sqrt(np.pi) * np.maximum(s, t, .9)", 0.9 * math.sqrt(math.pi)),
        ("007 − 2π", 7 - 2 * math.pi),
        ("t<s", 1),
        ("t>=s", 0),
        ("t+0.5<=s", 0.5),
        ("0<t<0.1", 0),
        ("0<t<s", 1),
        ("(t>s)*log(t-s)", 0),
        ("sqrt(t-s)*0", 0),
        ("0/0", 0),
        ("9^9^9^9", math.inf),
    ],
)
def test_a_formula_means_what_it_says(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x+1", "unknown name “x”"),
        ("__import__('os')", "unknown name “__import__”"),
        ("lambda: 0", "unknown name “lambda”"),
        ("s.real", "“.” has no meaning"),
        ("s[0]", "no meaning"),
        ("1j", "unknown name “j”"),
        ("s t", "%2B"),
        ("2 pi", "%2B"),
        ("1e 3", "%2B"),
        ("(s)(t)", "needs an operator"),
        ("exp(s", "never closed"),
        ("s)", "has no “\\(”"),
        ("s+", "syntax error"),
        ("s//t", "syntax error"),
        ("max(*s,t)", "syntax error"),
        ("0,5", "decimal"),
        ("sin", "needs brackets"),
        ("sin(s,t)", "one argument"),
        ("min(s)", "two or more"),
        ("1e999", "too large"),
        ("s+" * 100 + "t", "at most 200"),
        ("0*s", "0 everywhere"),
        ("sqrt(s-t)", "more than 4n"),
        ("1/(abs(s-t)>0.01)", "nor is its mean"),
        ("exp(200)", "Scale it"),
    ],
)
def test_a_refusal_names_the_argument_and_the_cause(text, words):
    with pytest.raises(ValueError, match=f"^kernel .*{words}"):
        problems.kernel(32, text)


def expressions():
    """Pairs of a formula as people type it, and the same in Python with the `math` module."""
    numbers = st.floats(0.1, 9).map(lambda x: f"{x:.2f}")
    leaves = (numbers | st.sampled_from([*VARIABLES, "pi"])).map(lambda text: (text, text))
    multiples = st.builds(lambda x, name: (x + name, f"{x}*{name}"), numbers, st.sampled_from(VARIABLES))
    operators = [("+", "+"), (" - ", "-"), ("*", "*"), (" .*", "*"), ("/", "/"), (" ./ ", "/"), ("^", "**")]

    def extend(inner):
        def joined(left, operator, right):
            return tuple(map("".join, zip(left, operator, right, strict=True)))

        return (
            st.builds(joined, inner, st.sampled_from(operators), inner)
            | st.builds(lambda name, x: (f"{name}({x[0]})", f"{name}({x[1]})"), st.sampled_from(["", "-"]), inner)
            | st.builds(lambda name, x: (f"np.{name}({x[0]})", f"{name}({x[1]})"), st.sampled_from([*FUNCTIONS]), inner)
        )

    return st.recursive(leaves | multiples, extend, max_leaves=8)


@settings(max_examples=400)
@given(expressions())
def test_a_formula_has_pythons_value_and_can_be_typeset(pair):
    typed, python = pair
    ElementTree.fromstring(mathml := typeset(latex(parse(typed, VARIABLES))))
    assert "\\" not in mathml
    assert parse("".join(typed.split()), VARIABLES)
    try:
        expected = eval(python, {**vars(math), **POINT, "abs": math.fabs})
    except (ArithmeticError, ValueError, TypeError):
        return
    if isinstance(expected, float) and "tan" not in python:  # which magnifies the last digit
        assert value(typed) == pytest.approx(expected, rel=1e-6, abs=1e-9)


PIECES = [*"stp()()+-*/^<>=,. e109", "**", ".*", "np.", "pi", "1e300", "max(", "log(", "exp(", "sqrt", "'", "\0", "\n"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=8))
def test_any_text_gives_a_problem_or_a_refusal(text):
    try:
        problem = problems.kernel(8, text)
    except FormulaError as refusal:
        assert refusal.argument == "kernel"
    else:
        assert np.isfinite(problem.A).all() and problem.A.any()


@pytest.mark.parametrize("text", ["-" * 199 + "s", "s^" * 99 + "t", "(" * 99 + "s" + ")" * 99, "s/" * 99 + "t"])
def test_the_deepest_formulas_are_read(text):
    assert math.isfinite(value(text)) and typeset(latex(parse(text, VARIABLES)))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1/2p", r"\frac{1}{2} \, p"),
        ("2*(1/2)", r"2 \cdot \frac{1}{2}"),
        ("s-(t-p)", r"s - \left(t - p\right)"),
        ("(s^t)^p", r"{\left({s}^{t}\right)}^{p}"),
        ("(-s)^2*-t", r"{\left(-s\right)}^{2} \, \left(-t\right)"),
    ],
)
def test_the_typeset_formula_shows_how_it_was_read(text, shown):
    assert latex(parse(text, VARIABLES)) == shown


def test_a_formula_and_a_function_give_the_midpoint_rule_across_blocks_of_rows():
    t = (np.arange(300) + 0.5) / 300
    expected = np.exp(np.outer(t, np.cos(t))) / 300
    assert_allclose(problems.kernel(300, "exp(s*cos(p*t))", 1).A, expected)
    assert_allclose(problems.kernel(300, lambda s, t: np.exp(s * np.cos(t))).A, expected)
    assert_allclose(problems.kernel(64, PRESETS[2].kernel, 0.25).A, problems.gravity(64).A)


def test_a_singular_entry_takes_the_mean_over_its_cell():
    A, h = problems.kernel(50, "log(abs(s-t))").A, 1 / 50
    assert_allclose(np.diag(A), h * (np.log(h / 2) - 1), rtol=3e-3)  # the integral over the cell
    assert_allclose(A, problems.kernel(50, lambda s, t: np.log(abs(s - t))).A)


@given(st.integers(8, 80), st.integers(1, 7))
def test_rounding_cannot_spoil_the_symmetry_of_a_box(n, cells):
    A = problems.kernel(n, "(s-p<t)*(t<s+p)", cells / n).A
    assert (A == A.T).all() and A[0, cells] == 0.5 / n


@pytest.mark.parametrize(
    ("preset", "best_k", "error"),
    [*zip(PRESETS, [26, 17, 8, 9, 9, 5], [0.16, 0.13, 0.31, 0.16, 0.086, 0.57], strict=True)],
)
def test_the_presets_turn_where_a_separate_implementation_does(preset, best_k, error):
    problem = problems.kernel(256, preset.kernel, preset.p or 0)
    result = solve(problem.A, problems.add_noise(problem.b, 0.01), "lsqr", steps=50, x_true=problem.x_true)
    assert (result.best_k, float(f"{result.best_error:.2g}")) == (best_k, error)
    assert is_symmetric(problem.A) == preset.symmetric


@pytest.mark.parametrize("kernel", [lambda s, t: 1j * s, lambda s, t: s[0], 3])
def test_a_kernel_that_is_no_real_function_is_refused(kernel):
    with pytest.raises(ValueError, match="kernel must"):
        problems.kernel(8, kernel)


def test_a_wrong_model_makes_the_data_of_any_solution():
    wrong, right = problems.kernel(32, p=0.1, mismatch=0.5), problems.kernel(32, p=0.15)
    assert_allclose(wrong.A, problems.kernel(32, p=0.1).A)
    assert_allclose(wrong.b, right.b)
    assert_allclose(problems.with_solution(wrong, "t^2").b, right.A @ right.grid**2)


@pytest.mark.parametrize(("psf", "size"), [("gaussian", "sigma"), ("defocus", "radius"), ("motion", "length")])
def test_a_wrong_blur_has_another_size(psf, size):
    wrong = problems.blur(24, psf=psf, mismatch=0.5, **{size: 2})
    assert_allclose(wrong.b, problems.blur(24, psf=psf, **{size: 3}).b)
    assert_allclose(wrong.A @ wrong.x_true, problems.blur(24, psf=psf, **{size: 2}).b)


def test_a_shifted_detector_gives_each_ray_what_lay_further_on():
    exact = problems.tomo(16, angles=5).b.reshape(5, -1)
    shifted = problems.tomo(16, angles=5, mismatch=1.25).b.reshape(5, -1)
    assert_allclose(shifted[:, :-2], 0.75 * exact[:, 1:-1] + 0.25 * exact[:, 2:])
    assert not shifted[:, -2:].any()
