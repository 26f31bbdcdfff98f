"""What PORTA's and cdd's files share: exact numbers, limits, and our note of the variables' names."""

import json
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from cmlnd.errors import InputError, LimitError
from cmlnd.exact.budget import MAX_POINTS, MAX_VARIABLES
from cmlnd.exact.numbers import require_at_most
from cmlnd.polyhedra.polyhedron import variable_names

FORMAT = 1
MAX_NUMBER_DIGITS = 1_000
MAX_NUMBERS = 5_000_000
MAX_LINES = 3_000_000
MAX_LINE_LENGTH = 1_000_000

UNSIGNED = r"(?:[0-9]+/[0-9]+|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"

_NUMBER = re.compile(rf"[+-]?{UNSIGNED}")
_HEADING = re.compile(r"\* cmlnd variables, format ([0-9]{1,9})")
_NAME = re.compile(r'\* x([0-9]{1,9}) (".*")')
_LONGEST_WORD = 900  # cdd and lrs read each word into a buffer of a fixed size


def number(word: str) -> int | Fraction:
    """
    >>> number("-3"), number("2/6"), number("2.5E-1")
    (-3, Fraction(1, 3), Fraction(1, 4))
    """
    if len(word) < 10 and word.isascii() and word.isdigit():
        return int(word)
    require_at_most(len(word), 2 * MAX_NUMBER_DIGITS, "characters in a number")
    if not _NUMBER.fullmatch(word := word.replace("−", "-")):
        hint = "; write decimals with a point, and separate numbers by spaces" if "," in word or ";" in word else ""
        raise InputError(f"expected a number, not {word!r:.60}{hint}")
    if abs(int(word.lower().partition("e")[2] or 0)) > MAX_NUMBER_DIGITS:
        raise LimitError(f"{word:.60} is past the limit of {MAX_NUMBER_DIGITS:,} digits")
    try:
        value = Fraction(word)
    except ZeroDivisionError:
        raise InputError(f"{word:.60} divides by zero") from None
    return value.numerator if value.denominator == 1 else value


def size(word: str, what: str, least: int = 0) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word) or int(word) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {word!r:.60}")
    return int(word)


def split_lines(text: str) -> list[str]:
    require_at_most(text.count("\n"), MAX_LINES, "lines")
    lines = text.split("\n")
    require_at_most(max(map(len, lines)), MAX_LINE_LENGTH, "characters in a line")
    return lines


def require_size(rows: int, variables: int) -> None:
    require_at_most(rows, MAX_POINTS, "rows")
    require_at_most(variables, MAX_VARIABLES, "variables")
    require_at_most(rows * variables, MAX_NUMBERS, "numbers (rows times variables)")


def joined(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def names_note(variables: Sequence[Any]) -> list[str]:
    """Comment lines for after the end. A name is one quoted word, so no program takes a part of it for an option."""
    words = [json.dumps(str(variable)).replace(" ", "\\u0020") for variable in variables]
    if tuple(variables) == variable_names(None, len(words)) or max(map(len, words)) > _LONGEST_WORD:
        return []
    return [f"* cmlnd variables, format {FORMAT}", *(f"* x{j} {word}" for j, word in enumerate(words, 1))]


def noted_names(lines: Sequence[str], start: int, width: int) -> tuple[str, ...]:
    """The names that `names_note` left in `lines[start:]`, or else x1, x2, …"""
    names, noted = list(variable_names(None, width)), False
    for line_number, line in enumerate(lines[start:], start + 1):
        line = " ".join(line.split())
        if heading := _HEADING.fullmatch(line):
            if int(heading[1]) > FORMAT:
                raise InputError(f"line {line_number}: the names are in format {heading[1]}, which needs a newer cmlnd")
            noted = True
        elif noted and (entry := _NAME.fullmatch(line)):
            if not 1 <= int(entry[1]) <= width:
                raise InputError(f"line {line_number}: there is no variable x{entry[1]} to name")
            try:
                names[int(entry[1]) - 1] = json.loads(entry[2])
            except ValueError:
                raise InputError(f"line {line_number}: the name of x{entry[1]} is not a quoted text") from None
    return variable_names(names, width)
