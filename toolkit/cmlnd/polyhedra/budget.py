"""The limits of listing and of hulls, and the clock that enforces the time limit."""

from math import inf
from numbers import Real
from time import monotonic

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError
from cmlnd.problem.numbers import as_float

TIME_LIMIT = 60.0
MAX_POINTS = 1_000_000
MAX_ENTRIES = 40_000_000  # points × variables
MAX_VARIABLES = 2_000
MAX_CASES = 100_000  # of any one kind that listing goes through: paths, loads, or ways to light the fibres
MAX_ENGINE_BYTES = 4 << 30


class Budget:
    """What one job may still use. Its errors start with `job` and end with `advice`."""

    def __init__(self, job: str, time_limit: float | None, advice: str = "") -> None:
        seconds: object = inf if time_limit is None else time_limit
        if isinstance(seconds, bool) or not isinstance(seconds, Real) or not as_float(seconds) > 0:
            raise InputError(f"the time limit must be a positive number of seconds, not {excerpt(time_limit)}")
        self.job, self.advice, self.seconds = job, advice, as_float(seconds)
        self._end = monotonic() + self.seconds

    def left(self) -> float:
        """The seconds that remain. Raises `LimitError` if there are none."""
        if (seconds := self._end - monotonic()) <= 0:
            raise self.late()
        return seconds

    def late(self) -> LimitError:
        return self.refusal(f"it was not done within the time limit of {self.seconds:g} s")

    def require(self, number: int, limit: int, what: str) -> None:
        if number > limit:
            size = f"{number:,}" if number < 10**12 else f"over 10^{(number.bit_length() - 1) * 3 // 10}"
            raise self.refusal(f"it has {size} {what}, past the limit of {limit:,}")

    def require_points(self, points: int, variables: int) -> None:
        self.require(points, min(MAX_POINTS, MAX_ENTRIES // max(variables, 1)), "points or more")

    def refusal(self, reason: str) -> LimitError:
        return LimitError(f"{self.job}: {reason}{'; ' if self.advice else ''}{self.advice}")
