"""Random numbers for compiled code. numba's own generator is several times as slow, and slow to compile."""

import numpy as np

from cmlnd._compiled import Array, subroutine

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)  # Knuth's MMIX


def new_seed(rng: np.random.Generator) -> Array:
    """The state of a generator, which each draw advances."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


@subroutine
def draw(seed: Array) -> float:
    """A number from 0 to below 1."""
    seed[0] = seed[0] * _MULTIPLIER + _INCREMENT
    return np.int64(seed[0] >> np.uint64(11)) * 2.0**-53


@subroutine
def pick(seed: Array, number: int) -> int:
    """A whole number from 0 to below `number`."""
    return int(draw(seed) * number)
