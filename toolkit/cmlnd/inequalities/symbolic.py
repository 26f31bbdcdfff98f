"""Inequalities typed with sympy symbols."""

from __future__ import annotations

import json
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any

import sympy

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.inequalities.base import as_arc
from cmlnd.inequalities.row import Row, Sense
from cmlnd.inequalities.space import Variable, X, Y, Z
from cmlnd.inequalities.typeset import variable_latex
from cmlnd.problem import Arc
from cmlnd.problem.numbers import exact, whole

_SENSES: dict[str, Sense] = {"<=": "<=", ">=": ">=", "==": "=="}
_FORMS = {
    "x": "x[demand, arc] or x[demand, arc, subband]",
    "y": "y[arc] or y[arc, subband]",
    "z": "z[arc, subband, fibre]",
}


class _Symbol(sympy.Symbol):
    """A variable of the model. sympy knows a symbol by its name alone, so the name holds the indices, as JSON."""

    __slots__ = ()

    @property
    def variable(self) -> Variable:
        letter, *indices = (tuple(part) if isinstance(part, list) else part for part in json.loads(self.name))
        return {"x": X, "y": Y, "z": Z}[str(letter)](*indices)

    def _sympystr(self, printer: object) -> str:
        return str(self.variable)

    def _pretty(self, printer: Any) -> Any:
        return printer._print(str(self.variable))

    def _latex(self, printer: object) -> str:
        return variable_latex(self.variable)


@dataclass(frozen=True, repr=False)
class _Letter:
    letter: str

    def __getitem__(self, indices: Any) -> sympy.Symbol:
        match self.letter, indices if isinstance(indices, tuple) else (indices,):
            case "x", (demand, arc):
                parts = [whole(demand, "a demand's number", 1), _arc(arc), None]
            case "x", (demand, arc, subband):
                parts = [whole(demand, "a demand's number", 1), _arc(arc), whole(subband, "a subband", 1)]
            case "y", (arc,):
                parts = [_arc(arc), None]
            case "y", (str(), str()):  # y[arc] and y["A", "B"] are the same to Python
                parts = [_arc(indices), None]
            case "y", (arc, subband):
                parts = [_arc(arc), whole(subband, "a subband", 1)]
            case "z", (arc, subband, fibre):
                parts = [_arc(arc), whole(subband, "a subband", 1), _arc(fibre)]
            case _:
                raise InputError(f"write {self!r}, with an arc as 'A:B' or ('A', 'B')")
        return _Symbol(json.dumps([self.letter, *parts]))

    def __repr__(self) -> str:
        return _FORMS[self.letter]


def symbols() -> tuple[_Letter, _Letter, _Letter]:
    """The paper's x, y and z, to be indexed as rows print them. Without a subband, x and y are summed over all.

    >>> x, y, z = symbols()
    >>> x[1, "A:B", 2] + x[2, "A:B", 2] <= y["A:B", 2]
    x[1,A:B,2] + x[2,A:B,2] <= y[A:B,2]
    """
    return _Letter("x"), _Letter("y"), _Letter("z")


def relation_row(relation: object) -> Row:
    """The row of a linear sympy relation. A symbol that is not from `symbols` stands for the variable of its name."""
    if not isinstance(relation, sympy.Rel):
        raise InputError(f"expected an inequality, not {excerpt(relation)}")
    if relation.rel_op not in _SENSES:
        raise InputError(f"write the inequality with <= or >=, not {relation.rel_op}")
    terms: dict[Hashable, Fraction] = {}
    rhs = Fraction(0)
    # Decimals become exact before any arithmetic, so that 0.1 on one side cancels 0.1 on the other.
    decimals = {number: sympy.Rational(exact(float(number), "a coefficient")) for number in relation.atoms(sympy.Float)}
    difference = sympy.expand(relation.lhs.xreplace(decimals) - relation.rhs.xreplace(decimals))
    for term in difference.as_ordered_terms():
        number, factor = term.as_coeff_Mul()
        if not isinstance(number, Rational) or not (factor == 1 or isinstance(factor, sympy.Symbol)):
            raise InputError(
                f"the inequality must be linear with rational coefficients, but has the term {excerpt(term, 200)}"
            )
        coefficient = Fraction(int(number.numerator), int(number.denominator))
        if factor == 1:
            rhs -= coefficient
        else:
            terms[factor.variable if isinstance(factor, _Symbol) else factor.name] = coefficient
    return Row(terms, _SENSES[relation.rel_op], rhs)


def _arc(arc: Any) -> Arc:
    if isinstance(arc, str) and arc.count(":") == 1:
        return as_arc(arc.split(":"))
    return as_arc(arc)
