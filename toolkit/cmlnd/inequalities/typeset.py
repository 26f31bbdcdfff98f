"""Rows as sympy relations and as LaTeX."""

from collections.abc import Hashable, Mapping

import sympy

from cmlnd.inequalities.row import Coefficient, Row
from cmlnd.inequalities.space import X, Y, Z
from cmlnd.problem import Arc
from cmlnd.problem.limits import require_printable

# Math-mode spellings that both MathJax and pdflatex know; inside \text{} the two disagree about escapes.
_SPECIAL = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\backslash ",
    "~": r"{\sim}",
    "^": r"{\wedge}",
    "<": r"{\mathord{<}}",
    ">": r"{\mathord{>}}",
    "|": r"{\vert}",
}
_RELATIONS = {"<=": sympy.Le, ">=": sympy.Ge, "==": sympy.Eq}


def name_latex(name: str) -> str:
    r"""A user's name in math mode, where it stays text.

    >>> print(name_latex("a_b"))
    \text{a}\_\text{b}
    """
    marked = "".join(f"}}{_SPECIAL[char]}\\text{{" if char in _SPECIAL else char for char in name)
    return f"\\text{{{marked}}}".replace(r"\text{}", "") or "{}"


def variable_latex(variable: Hashable) -> str:
    """Capitals stand for sums over subbands."""
    if isinstance(variable, Z):
        return f"z_{{{_arc(variable.arc)},{variable.subband}}}^{{{_arc(variable.fibre)}}}"
    if isinstance(variable, X | Y):
        letter, demand = ("x", f"^{{{variable.demand}}}") if isinstance(variable, X) else ("y", "")
        if variable.subband is None:
            return f"{letter.upper()}_{{{_arc(variable.arc)}}}{demand}"
        return f"{letter}_{{{_arc(variable.arc)},{variable.subband}}}{demand}"
    return name_latex(str(variable))


def row_latex(row: Row) -> str:
    for number in (row.rhs, *row.terms.values()):
        require_printable(number)
    symbols = {variable: sympy.Dummy() for variable in row.terms}
    left, right = row.sides()
    relation = _RELATIONS[row.sense](_sum(left, symbols, 0), _sum(right, symbols, row.rhs), evaluate=False)
    return sympy.latex(relation, order="none", symbol_names={s: variable_latex(v) for v, s in symbols.items()})


def _sum(
    terms: Mapping[Hashable, Coefficient], symbols: Mapping[Hashable, sympy.Symbol], constant: Coefficient
) -> sympy.Expr:
    parts = [sympy.Rational(c.numerator, c.denominator) * symbols[variable] for variable, c in terms.items()]
    parts += [sympy.Rational(constant.numerator, constant.denominator)] if constant else []
    return sympy.Add(*parts, evaluate=False)


def _arc(arc: Arc) -> str:
    return ("" if all(len(node) == 1 for node in arc) else r"{\to}").join(map(name_latex, arc))
