"""Rows from text, as `Row` and sympy print them. The text is parsed, and never evaluated."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import singledispatch
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import MAX_EXACT_DIGITS, require_at_most
from cmlnd.exact.row import Row, Sense

_SENSES: dict[str, Sense] = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "==", "=": "=="}
_SENSE = re.compile(r"[<>=]=|[≤≥=<>]")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3}(?![0-9]))?"
_END = r"(?=\s*(?:[-−+*/<>=≤≥]|$))"  # what may follow a variable


class Name(str):
    """A variable that was read before it was known what it stands for."""

    __slots__ = ()


@singledispatch
def variable_named(instance: Any, name: Name) -> Hashable:
    """What `name` stands for in `instance`. A kind of instance that has variables registers its own answer."""
    return name


def parse_row(text: str, variables: Iterable[Hashable] = ()) -> Row:
    """A linear relation. A variable is a word, with or without indices in brackets, or one of `variables` as it prints.

    >>> parse_row("2*a - 1/3 b[1,2] + 0.5 ≥ out of A/2 + 1", ["out of A"])
    2 a >= 1/3 b[1,2] + 0.5 out of A + 0.5
    """
    known = {str(variable): variable for variable in variables if str(variable) and str(variable) in text}
    for name in filter(re.compile(_NUMBER).fullmatch, known):
        raise InputError(f"in text, the variable {excerpt(name)} cannot be told from a number; give a Row instead")
    names = [*map(re.escape, sorted(known, key=len, reverse=True)), r"[^\W\d]\w*(?:\[.*?\])?"]
    term = re.compile(
        rf"\s*(?P<sign>[-−+]?)\s*(?:(?P<number>{_NUMBER})(?:\s*/\s*(?P<below>[0-9]+))?\s*\*?\s*)??"
        rf"(?P<name>{'|'.join(names)})?{_END}(?:\s*/\s*(?P<divisor>{_NUMBER}))?\s*"
    )
    terms: dict[Hashable, Fraction] = {}
    rhs, sense, at, first = Fraction(0), None, 0, True
    while True:
        found = term.match(text, at)
        if not (found and (found["number"] or found["name"]) and (first or found["sign"])):
            place = f"at {excerpt(text[at:].strip())}" if text[at:].strip() else "at its end"
            raise InputError(f"cannot read {excerpt(text, 200)} {place}; write it as in 2 a + b <= c + 1")
        value = _number(found["number"]) / _number(found["below"], 0) / _number(found["divisor"], 0)
        value *= (-1 if found["sign"] in ("-", "−") else 1) * (-1 if sense else 1)
        if found["name"] is None:
            rhs -= value
        else:
            variable = known.get(found["name"], Name(found["name"]))
            terms[variable] = terms.get(variable, 0) + value
        at, first = found.end(), False
        if sign := _SENSE.match(text, at):
            if sense or sign[0] not in _SENSES:
                raise InputError(f"write one <= or >= in {excerpt(text, 200)}, not {sign[0]} there")
            sense, at, first = _SENSES[sign[0]], sign.end(), True
        elif at == len(text):
            if sense is None:
                raise InputError(f"expected an inequality, with <= or >=, not {excerpt(text, 200)}")
            return Row(terms, sense, rhs)


def _number(text: str | None, above: int = -1) -> Fraction:
    require_at_most(len(text or ""), MAX_EXACT_DIGITS, "digits in a number")
    if (number := Fraction(text or 1)) <= above:
        raise InputError("the inequality divides by zero")
    return number
