"""A formula's tree as LaTeX, which shows how it was read. A comparison stands in square brackets, as Iverson's does."""

import ast
import re

RELATIONS = {ast.Lt: "<", ast.LtE: r"\le", ast.Gt: ">", ast.GtE: r"\ge"}
SIGNS = {ast.Add: "+", ast.UAdd: "+", ast.Sub: "-", ast.USub: "-"}


def latex(node: ast.expr) -> str:
    r"""Return a parsed formula as LaTeX.

    >>> latex(ast.parse("(t < s) / (s - t) ** p", mode="eval").body)
    '\\frac{[t < s]}{{\\left(s - t\\right)}^{p}}'
    """
    match node:
        case ast.Constant(number):
            digits = repr(number).removesuffix(".0")
            return rf"\text{{{digits}}}" if "e" in digits else digits
        case ast.Name(name):
            return r"\pi" if name == "pi" else name
        case ast.UnaryOp(sign, operand):
            return SIGNS[type(sign)] + term(operand)
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            return f"{latex(left)} {SIGNS[type(sign)]} {term(right)}"
        case ast.BinOp(left, ast.Mult(), right):
            first = latex(left) if isinstance(left, ast.UnaryOp) else term(left)
            second = term(right)
            needs_a_dot = re.match(r"\{?(\d|\\frac|\\text)", second)  # or 2 and ½ would read as 2½
            return rf"{first} \cdot {second}" if needs_a_dot else rf"{first} \, {second}"
        case ast.BinOp(left, ast.Div(), right):
            return rf"\frac{{{latex(left)}}}{{{latex(right)}}}"
        case ast.BinOp(base, ast.Pow(), exponent):
            shown = bracketed(base) if isinstance(base, ast.BinOp | ast.UnaryOp) else latex(base)
            return f"{{{shown}}}^{{{latex(exponent)}}}"
        case ast.Compare(first_side, relations, others):
            rest = (f" {RELATIONS[type(each)]} {latex(side)}" for each, side in zip(relations, others, strict=True))
            return f"[{latex(first_side)}{''.join(rest)}]"
        case ast.Call(ast.Name("sqrt"), [argument]):
            return rf"\sqrt{{{latex(argument)}}}"
        case ast.Call(ast.Name("abs"), [argument]):
            return rf"\left|{latex(argument)}\right|"
        case ast.Call(ast.Name(name), arguments):
            return rf"\{name}\left({', '.join(map(latex, arguments))}\right)"
    raise TypeError(f"A formula has no {type(node).__name__}.")


def bracketed(node: ast.expr) -> str:
    return rf"\left({latex(node)}\right)"


def term(node: ast.expr) -> str:
    """Return a formula as it must be written after a sign or as a factor: in brackets, if it has a sign of its own."""
    shown = latex(node)
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    return rf"\left({shown}\right)" if is_sum or shown[0] in "+-" else shown
