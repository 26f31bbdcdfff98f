"""Rows from relations typed with sympy."""

from collections.abc import Hashable
from fractions import Fraction
from numbers import Rational
from typing import get_args

import sympy

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import exact
from cmlnd.exact.row import Row, Sense


def relation_row(relation: object) -> Row:
    """The row of a linear sympy relation. A symbol stands for its `variable` if it has one, and else for its name."""
    if not isinstance(relation, sympy.Rel):
        raise InputError(f"expected an inequality, not {excerpt(relation)}")
    if relation.rel_op not in get_args(Sense):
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
            terms[getattr(factor, "variable", factor.name)] = coefficient
    return Row(terms, relation.rel_op, rhs)
