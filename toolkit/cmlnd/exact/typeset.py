"""Linear relations as LaTeX."""

from collections.abc import Hashable, Mapping
from typing import Any

import sympy

from cmlnd._text import name_latex
from cmlnd.exact.numbers import Coefficient, require_printable

_RELATIONS = {"<=": sympy.Le, ">=": sympy.Ge, "==": sympy.Eq}


def relation_latex(
    left: Mapping[Any, Coefficient], sense: str, right: Mapping[Any, Coefficient], constant: Coefficient
) -> str:
    """A variable is set as text, unless it has a method `_math` that gives its LaTeX."""
    for number in (constant, *left.values(), *right.values()):
        require_printable(number)
    symbols = {variable: sympy.Dummy() for variable in (*left, *right)}
    relation = _RELATIONS[sense](_sum(left, symbols, 0), _sum(right, symbols, constant), evaluate=False)
    names = {symbol: v._math() if hasattr(v, "_math") else name_latex(str(v)) for v, symbol in symbols.items()}
    return sympy.latex(relation, order="none", symbol_names=names)


def _sum(
    terms: Mapping[Hashable, Coefficient], symbols: Mapping[Hashable, sympy.Symbol], constant: Coefficient
) -> sympy.Expr:
    parts = [sympy.Rational(c.numerator, c.denominator) * symbols[variable] for variable, c in terms.items()]
    parts += [sympy.Rational(constant.numerator, constant.denominator)] if constant else []
    return sympy.Add(*parts, evaluate=False)
