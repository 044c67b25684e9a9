"""From a formula's text to its tree, which holds only the names and operators that `evaluation` knows."""

import ast
import math
import re
from functools import lru_cache
from itertools import pairwise

from problems.formulas.evaluation import COMPARISONS, FUNCTIONS, OPERATORS, REDUCTIONS, SIGNS

LONGEST_FORMULA = 200
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"(?:np\.)?[A-Za-z_π][A-Za-z0-9_]*"
TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|\.[*/^]|[<>]=|\S")
SYMBOLS = {"+", "-", "*", "/", "**", "<", "<=", ">", ">=", "(", ")", ","}
SPELLINGS = {
    **{"^": "**", ".^": "**", ".*": "*", "./": "/"},
    **{"−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "π": "pi"},
    **{"minimum": "min", "maximum": "max"},
}
"""Python's spelling of what MATLAB, a printed page and NumPy write in other ways."""
FUNCTION_NAMES = (*FUNCTIONS, *REDUCTIONS)
LOST_PLUS = " In an address a + must be written as %2B, or it arrives as a space."


class FormulaError(ValueError):
    """The error that the formula in some argument cannot be used. Its message is the argument's name and a reason."""

    def __init__(self, argument: str, reason: str) -> None:
        super().__init__(argument, reason)
        self.argument, self.reason = argument, reason

    def __str__(self) -> str:
        return f"{self.argument} {self.reason}"


@lru_cache(maxsize=256)
def parse(text: str, variables: tuple[str, ...], argument: str = "formula") -> ast.expr:
    """Return the tree of a formula in these variables. Raise `FormulaError`, for this argument, if it has a mistake.

    >>> ast.unparse(parse("2pi .* np.sin(t)^2", ("t",)))
    '2.0 * pi * sin(t) ** 2.0'
    """
    if len(text) > LONGEST_FORMULA:
        raise FormulaError(argument, f"has {len(text):,} characters, and may have at most {LONGEST_FORMULA}.")
    try:
        tree = ast.parse(as_python(text, variables), mode="eval").body
        check_tree(tree)
    except SyntaxError:
        raise FormulaError(argument, "has a syntax error: an operator lacks a number or a name beside it.") from None
    except ValueError as mistake:
        may_have_lost_a_plus = re.search(r"[\w.)]\s+[\w.(]", text)
        raise FormulaError(argument, f"{mistake}{LOST_PLUS if may_have_lost_a_plus else ''}") from None
    return tree


def names_in(tree: ast.expr) -> set[str]:
    """Return the variables, constants and functions that a formula uses."""
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def as_python(text: str, variables: tuple[str, ...]) -> str:
    """Return a formula in Python's spelling, with a * after each number that stands straight before a factor."""
    matches = list(TOKEN.finditer(text))
    tokens = [python_token(match[0], variables) for match in matches]
    check_brackets(tokens)
    spelled = tokens[:1]
    for (left, first), (right, second) in pairwise(zip(tokens, matches, strict=True)):
        ends_a_value = left == ")" or left not in (*SYMBOLS, *FUNCTION_NAMES)
        starts_a_value = right == "(" or right not in SYMBOLS
        if is_number(left) and starts_a_value and not is_number(right) and first.end() == second.start():
            spelled.append("*")
        elif ends_a_value and starts_a_value:
            raise ValueError(f"has a syntax error: it needs an operator between “{first[0]}” and “{second[0]}”.")
        elif left in FUNCTION_NAMES and right != "(":
            raise ValueError(f"has a syntax error: {left} needs brackets, as in {left}(t).")
        spelled.append(right)
    return " ".join(spelled)


def is_number(token: str) -> bool:
    return bool(re.fullmatch(NUMBER, token))


def python_token(typed: str, variables: tuple[str, ...]) -> str:
    """Return a number, a name or a symbol as Python spells it. Raise ValueError if no formula may have it."""
    if is_number(typed):
        if math.isinf(float(typed)):
            raise ValueError(f"has the number {typed}, which is too large.")
        return repr(float(typed))
    token = typed.removeprefix("np.")
    token = SPELLINGS.get(token, token)
    if token in (*SYMBOLS, *variables, "pi", *FUNCTION_NAMES):
        return token
    if re.fullmatch(NAME, typed):
        known = f"{', '.join(variables)}, pi and the functions {', '.join(FUNCTION_NAMES)}"
        raise ValueError(f"has the unknown name “{typed}”. It may use {known}.")
    raise ValueError(f"has a syntax error: “{typed}” has no meaning. The operators are + - * / ^ < <= > >=.")


def check_brackets(tokens: list[str]) -> None:
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth < 0:
            raise ValueError("has a syntax error: a “)” has no “(” before it.")
    if depth:
        raise ValueError("has a syntax error: a “(” is never closed.")


def check_tree(node: ast.expr) -> None:
    """Raise ValueError for whatever Python's grammar allows and a formula's does not, such as a tuple."""
    operands: list[ast.expr]
    match node:
        case ast.Constant():
            operands = []
        case ast.Name(name) if name in FUNCTION_NAMES:
            raise ValueError(f"has a syntax error: {name} needs brackets, as in {name}(t).")
        case ast.Name():
            operands = []
        case ast.UnaryOp(sign, operand) if type(sign) in SIGNS:
            operands = [operand]
        case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
            operands = [left, right]
        case ast.Compare(left, relations, others) if all(type(each) in COMPARISONS for each in relations):
            operands = [left, *others]
        case ast.Call(ast.Name(name), operands, []):
            if not (len(operands) > 1 if name in REDUCTIONS else len(operands) == 1):
                wanted = "two or more arguments" if name in REDUCTIONS else "one argument"
                raise ValueError(f"has a syntax error: {name} takes {wanted}.")
        case ast.Tuple(parts) if parts:
            raise ValueError("has a syntax error: a comma is only for min and max. Write a decimal as 0.5.")
        case _:
            raise SyntaxError
    for operand in operands:
        check_tree(operand)
