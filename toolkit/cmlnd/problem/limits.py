"""The largest instance that the toolkit accepts."""

from fractions import Fraction

from cmlnd.errors import LimitError

MAX_NODES = 10_000
MAX_LINKS = 200_000
MAX_DEMANDS = 1_000_000
MAX_SUBBANDS = 1_000
MAX_NAME_LENGTH = 200
MAX_DIGITS = 30  # on each side of the decimal point
MAX_EXACT_DIGITS = 4_000  # of any other whole number, numerator or denominator: Python refuses to print much more

_TOO_LONG = 10**MAX_EXACT_DIGITS


def require_at_most(number: int, limit: int, what: str) -> None:
    if number > limit:
        require_printable(number, f"the number of {what}")
        raise LimitError(f"{number:,} {what} are past the limit of {limit:,}")


def require_printable(number: int | Fraction, what: str = "a number") -> None:
    if abs(number.numerator) >= _TOO_LONG or number.denominator >= _TOO_LONG:
        raise LimitError(f"{what} is past the limit of {MAX_EXACT_DIGITS:,} digits")
