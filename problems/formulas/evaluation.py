"""The value of a formula's tree, on arrays of floats.

Two conventions make kernels easy to write. A comparison is 1 or 0, and ½ where its sides are equal, which is the right
weight for a cell that a jump cuts in half. And 0 times or over anything is 0, so a comparison can hide a singularity.
"""

import ast
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from problems.problem import Array

EQUAL_WITHIN = 1e-12
"""How far apart the sides of a comparison may be, and still count as equal. Rounding must not spoil a symmetry."""


def multiply(left: Array, right: Array) -> Array:
    return np.where((left == 0) | (right == 0), 0.0, left * right)


def divide(left: Array, right: Array) -> Array:
    return np.where(left == 0, 0.0, left / right)


Table = dict[Any, Callable[..., Any]]
SIGNS: Table = {ast.UAdd: np.positive, ast.USub: np.negative}
OPERATORS: Table = {ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: multiply, ast.Div: divide, ast.Pow: np.power}
COMPARISONS: Table = {ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal}
FUNCTIONS: Table = {
    name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
REDUCTIONS: Table = {"min": np.minimum, "max": np.maximum}


def evaluate(tree: ast.expr, **variables: Array | float) -> Array:
    """Return a parsed formula's values, in the shape that its variables broadcast to. They may be infinite or NaN."""
    arrays = {name: np.asarray(value, dtype=float) for name, value in {**variables, "pi": np.pi}.items()}
    with np.errstate(all="ignore"):
        values = value_of(tree, arrays)
    return np.broadcast_to(values, np.broadcast_shapes(*(array.shape for array in arrays.values())))


def value_of(node: ast.expr, variables: Mapping[str, Array]) -> Array:
    match node:
        case ast.Constant(number):
            return np.asarray(number, dtype=float)
        case ast.Name(name):
            return variables[name]
        case ast.UnaryOp(sign, operand):
            return SIGNS[type(sign)](value_of(operand, variables))
        case ast.BinOp(left, operator, right):
            return OPERATORS[type(operator)](value_of(left, variables), value_of(right, variables))
        case ast.Compare(first, relations, others):  # a < t < b is the product of two comparisons
            sides = pairwise(value_of(side, variables) for side in (first, *others))
            return reduce(np.multiply, map(compare, relations, sides))
        case ast.Call(ast.Name(name), [argument]):
            return FUNCTIONS[name](value_of(argument, variables))
        case ast.Call(ast.Name(name), arguments):
            return reduce(REDUCTIONS[name], (value_of(argument, variables) for argument in arguments))
    raise TypeError(f"A formula has no {type(node).__name__}.")


def compare(relation: ast.cmpop, sides: tuple[Array, Array]) -> Array:
    left, right = sides
    return np.where(np.abs(left - right) <= EQUAL_WITHIN, 0.5, COMPARISONS[type(relation)](left, right))
