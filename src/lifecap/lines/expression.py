"""Arithmetic kept as a tree, from which come a figure's value, its workbook formula and its explanation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass


class CalculationError(ValueError):
    """A rule has no answer for these figures."""


class NegativeRoot(CalculationError):
    """The graph adds the line in which it happened."""


@dataclass(frozen=True)
class Expression:
    """An operator over operands, or a leaf.

    The leaves are `number`, `line` (another line, by code), `parameter`, `setting` (an amount from close.toml) and
    `total` (one column of the rows of a detail table that are filed under `name`).
    """

    operator: str
    operands: tuple[Expression, ...] = ()
    name: str = ""
    value: float = 0.0
    detail: str = ""
    column: str = ""

    def __add__(self, other: Term) -> Expression:
        return add([*self.operands, other] if self.operator == "sum" else [self, other])

    def __sub__(self, other: Term) -> Expression:
        return _apply("difference", self, other)

    def __mul__(self, other: Term) -> Expression:
        return _apply("product", self, other)

    def __truediv__(self, other: Term) -> Expression:
        return _apply("ratio", self, other)

    def leaves(self) -> Iterator[Expression]:
        if not self.operands:
            yield self
        for operand in self.operands:
            yield from operand.leaves()


Term = Expression | float


def number(value: Term) -> Expression:
    return value if isinstance(value, Expression) else Expression("number", value=float(value))


NIL = number(0)


def line(code: str) -> Expression:
    return Expression("line", name=code)


def setting(name: str, value: float) -> Expression:
    return Expression("setting", name=name, value=float(value))


def _apply(operator: str, *operands: Term) -> Expression:
    return Expression(operator, tuple(number(operand) for operand in operands))


def add(terms: Iterable[Term]) -> Expression:
    listed = list(terms)
    if len(listed) < 2:
        return number(listed[0] if listed else 0)
    return _apply("sum", *listed)


def least(*terms: Term) -> Expression:
    return _apply("min", *terms)


def greatest(*terms: Term) -> Expression:
    return _apply("max", *terms)


def floored(term: Term) -> Expression:
    return greatest(term, 0)


def absolute(term: Term) -> Expression:
    return _apply("abs", term)


def root(term: Term) -> Expression:
    return _apply("root", term)


def choose(test: Term, *, at_least: Term, then: Term, otherwise: Term) -> Expression:
    return _apply("choose", test, at_least, then, otherwise)


def quotient(part: Term, whole: Expression, *, of_nothing: Term = 0) -> Expression:
    """`of_nothing` where the whole is not positive."""
    return choose(0, at_least=whole, then=of_nothing, otherwise=number(part) / whole)


def correlate(terms: Sequence[Expression], correlation: Callable[[int, int], Term]) -> Expression:
    """The root of the quadratic form. `correlation(i, j)` is asked for j < i only, so it can't be asymmetric."""
    squares = [term * term for term in terms]
    crossed = [number(2) * correlation(i, j) * terms[i] * terms[j] for i in range(len(terms)) for j in range(i)]
    return root(add([*squares, *crossed]))


def _square_root(value: float) -> float:
    if value < 0:
        raise NegativeRoot(f"the amount under the square root is negative ({value:,.2f})")
    return math.sqrt(value)


_ARITHMETIC: dict[str, Callable[[list[float]], float]] = {
    "sum": math.fsum,
    "difference": lambda terms: terms[0] - terms[1],
    "product": math.prod,
    "ratio": lambda terms: terms[0] / terms[1] if terms[1] else math.nan,
    "min": min,
    "max": max,
    "abs": lambda terms: abs(terms[0]),
    "root": lambda terms: _square_root(terms[0]),
}


def evaluate(expression: Expression, amount_of: Callable[[str], float]) -> float:
    """The expression's value. A ratio over nothing is NaN, and so is whatever rests on it."""
    if not expression.operands:
        return amount_of(expression.name) if expression.operator == "line" else expression.value
    if expression.operator == "choose":
        test, threshold = (evaluate(operand, amount_of) for operand in expression.operands[:2])
        if math.isnan(test) or math.isnan(threshold):
            return math.nan
        return evaluate(expression.operands[2 if test >= threshold else 3], amount_of)
    values = [evaluate(operand, amount_of) for operand in expression.operands]
    if any(math.isnan(value) for value in values):
        return math.nan
    return _ARITHMETIC[expression.operator](values) + 0.0  # adding zero turns -0.0 into 0.0


def constant(expression: Expression) -> float:
    """The value of one that names no line."""
    return evaluate(expression, dict[str, float]().__getitem__)


_INFIX = {"sum": ("+", 1), "difference": ("-", 1), "product": ("*", 2), "ratio": ("/", 2)}
_FUNCTIONS = {"min": "MIN", "max": "MAX", "abs": "ABS", "root": "SQRT"}


def render(expression: Expression, leaf_text: Callable[[Expression], str], *, spaced: bool = False) -> str:
    """The expression in a spreadsheet's notation, with `leaf_text` naming each leaf."""
    if expression.operator == "number":
        return f"{expression.value:.15g}"
    if not expression.operands:
        return leaf_text(expression)
    gap = " " if spaced else ""
    parts = [render(operand, leaf_text, spaced=spaced) for operand in expression.operands]
    if expression.operator == "choose":
        return f"IF({parts[0]}{gap}>={gap}{parts[1]},{gap}{parts[2]},{gap}{parts[3]})"
    if expression.operator in _FUNCTIONS:
        return f"{_FUNCTIONS[expression.operator]}({f',{gap}'.join(parts)})"
    symbol, rank = _INFIX[expression.operator]
    for place, operand in enumerate(expression.operands):
        if operand.operator in _INFIX:
            inner = _INFIX[operand.operator][1]
            if inner < rank or (inner == rank and place > 0):
                parts[place] = f"({parts[place]})"
    return f"{gap}{symbol}{gap}".join(parts)
