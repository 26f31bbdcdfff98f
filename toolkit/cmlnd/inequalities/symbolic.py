"""Inequalities typed with sympy symbols."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

import sympy

from cmlnd.errors import InputError
from cmlnd.exact.numbers import whole
from cmlnd.inequalities.indices import as_arc
from cmlnd.inequalities.space import Variable, X, Y, Z
from cmlnd.problem import Arc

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
        return self.variable._math()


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
    """The paper's x, y and z, for writing inequalities.

    Returns
    -------
    x, y, z
        Indexing one gives a sympy symbol, as rows print it: `x[k, arc, w]`, `y[arc, w]` and `z[arc, w, fibre]`. An arc
        or a fibre is "A:B" or ("A", "B"). Without the subband w, x and y are summed over all.

    Examples
    --------
    >>> x, y, z = symbols()
    >>> x[1, "A:B", 2] + x[2, "A:B", 2] <= y["A:B", 2]
    x[1,A:B,2] + x[2,A:B,2] <= y[A:B,2]
    """
    return _Letter("x"), _Letter("y"), _Letter("z")


def _arc(arc: Any) -> Arc:
    if isinstance(arc, str) and arc.count(":") == 1:
        return as_arc(arc.split(":"))
    return as_arc(arc)
