"""Exact decimals, held as fractions."""

from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from math import gcd, inf, lcm
from numbers import Integral, Rational, Real
from typing import Any

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError

Coefficient = int | Fraction
Number = int | float | str | Decimal | Fraction

MAX_DIGITS = 30  # on each side of the decimal point
MAX_EXACT_DIGITS = 4_000  # of any other whole number, numerator or denominator: Python refuses to print much more

_TOO_LONG = 10**MAX_EXACT_DIGITS
_SCALE = 10**MAX_DIGITS


def exact(value: object, what: str = "a number") -> Fraction:
    """The decimal that `value` spells. A float counts as it prints, so 0.1 is one tenth.

    >>> exact(0.1) + exact("0.2") == exact(0.3)
    True
    """
    if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
        raise InputError(f"{what} must be a number, not {excerpt(value)}")
    if isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        try:
            decimal = Decimal(str(value))
        except InvalidOperation:
            raise InputError(f"{what} must be a number, not {excerpt(value)}") from None
        if not decimal.is_finite():
            raise InputError(f"{what} must be a finite number, not {value}")
        # Checked before converting: 1e999999999 would fill the memory as a fraction.
        if decimal and (abs(decimal.adjusted()) > MAX_DIGITS or len(decimal.as_tuple().digits) > 10 * MAX_DIGITS):
            raise _too_long(what)
        number = Fraction(decimal) if decimal else Fraction(0)
    if abs(number.numerator) >= _SCALE * number.denominator:
        raise _too_long(what)
    if _SCALE % number.denominator:
        if isinstance(value, Rational):
            raise InputError(f"{what} must be a decimal of at most {MAX_DIGITS} places; scale the values")
        raise _too_long(what)
    return number


def amount(value: object, what: str) -> Fraction:
    """An exact decimal that is not negative."""
    number = exact(value, what)
    if number.numerator < 0:
        raise InputError(f"{what} is negative: {spell(number)}")
    return number


def positive(value: object, what: str) -> Fraction:
    """An exact decimal above zero."""
    if (number := exact(value, what)) <= 0:
        raise InputError(f"{what} must be positive, not {spell(number)}")
    return number


def rational(value: object, what: str) -> int | Fraction:
    """A fraction as it is, and any other number as the decimal that it prints as."""
    value = int(value) if type(value).__name__ == "bool" else value  # type: ignore[call-overload]  # numpy's too
    number = (
        Fraction(int(value.numerator), int(value.denominator)) if isinstance(value, Rational) else exact(value, what)
    )
    require_printable(number, what)
    return number.numerator if number.denominator == 1 else number


def whole(value: object, what: str, least: int = 0) -> int:
    """`value`, which must be an integer of at least `least`."""
    if isinstance(value, int):
        require_printable(value, what)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {excerpt(value)}")
    return int(value)


def as_float(number: Any) -> float:
    """`float(number)`, but infinite where that would overflow.

    >>> as_float(10**400)
    inf
    """
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def spell(number: Fraction | int) -> str:
    """`number` with all its digits: as a decimal if it is one, else as a fraction.

    >>> spell(Fraction(25, 2)), spell(20), spell(Fraction(1, 3))
    ('12.5', '20', '1/3')
    """
    require_printable(number)
    if number.denominator == 1 or _SCALE % number.denominator:
        return str(number)
    integer, places = divmod(abs(number.numerator) * (_SCALE // number.denominator), _SCALE)
    return f"{'-' if number < 0 else ''}{integer}.{places:0{MAX_DIGITS}d}".rstrip("0")


def common_unit(numbers: Iterable[Fraction | int]) -> Fraction:
    """The largest number of which all `numbers` are whole multiples; 1 if all are zero.

    >>> common_unit([Fraction(5, 2), 30])
    Fraction(5, 2)
    """
    distinct = set(numbers)
    return Fraction(gcd(*(n.numerator for n in distinct)) or 1, lcm(*(n.denominator for n in distinct)))


def _too_long(what: str) -> LimitError:
    return LimitError(f"{what} is past the limit of {MAX_DIGITS} digits on each side of the decimal point")


def require_at_most(number: int, limit: int, what: str) -> None:
    if number > limit:
        require_printable(number, f"the number of {what}")
        raise LimitError(f"{number:,} {what} are past the limit of {limit:,}")


def require_printable(number: int | Fraction, what: str = "a number") -> None:
    if abs(number.numerator) >= _TOO_LONG or number.denominator >= _TOO_LONG:
        raise LimitError(f"{what} is past the limit of {MAX_EXACT_DIGITS:,} digits")
