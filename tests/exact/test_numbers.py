from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmlnd import InputError, LimitError
from cmlnd.exact.numbers import common_unit, exact, spell

decimals = st.builds(lambda n, places: Fraction(n, 10**places), st.integers(-(10**29), 10**29), st.integers(0, 30))


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", " 1e-1 ", Decimal("0.10"), Fraction(1, 10), np.float64(0.1), np.float32(0.1)]
)
def test_a_number_counts_as_it_prints(tenth):
    assert exact(tenth) == Fraction(1, 10)


@pytest.mark.parametrize("value", [True, None, "", "one", "1/2", [1], 1j, float("nan"), float("inf"), Fraction(1, 3)])
def test_what_is_no_decimal_is_refused(value):
    with pytest.raises(InputError, match="the value must be"):
        exact(value, "the value")


@pytest.mark.parametrize("value", [10**30, "1e30", "1e-31", "1e999999999", "0." + "1" * 31])
def test_too_many_digits(value):
    with pytest.raises(LimitError):
        exact(value)


@given(decimals)
def test_spelling_loses_nothing(number):
    assert Fraction(spell(number)) == exact(spell(number)) == number


@given(st.lists(decimals.filter(bool), min_size=1, max_size=4))
def test_the_common_unit_is_the_largest(numbers):
    multiples = [number / common_unit(numbers) for number in numbers]
    assert all(multiple.denominator == 1 for multiple in multiples)
    assert common_unit(multiples) == 1
