"""The limits of listing and of hulls, and the budget that enforces them."""

from math import inf
from numbers import Real
from time import monotonic

from cmlnd._text import excerpt
from cmlnd.errors import InputError, LimitError
from cmlnd.exact.numbers import as_float

TIME_LIMIT = 60.0
MAX_POINTS = 1_000_000
MAX_ENTRIES = 40_000_000  # points × variables
MAX_VARIABLES = 2_000
MAX_CASES = 100_000  # of any one kind that listing goes through: paths, loads, or assignments of fibres
MAX_ENGINE_BYTES = 4 << 30


class OutOfTime(LimitError):
    """The time limit has passed."""


class Budget:
    """What one job may still use, from now. Its errors start with `job` and end with `advice`."""

    def __init__(self, time_limit: float | None = None, job: str = "the job is too large", advice: str = "") -> None:
        limit: object = inf if time_limit is None else time_limit
        if isinstance(limit, bool) or not isinstance(limit, Real) or not as_float(limit) >= 0:
            raise InputError(f"the time limit must be a number that is not negative, not {excerpt(time_limit)}")
        self.job, self.advice, self.limit, self._start = job, advice, as_float(limit), monotonic()

    @property
    def seconds(self) -> float:
        return monotonic() - self._start

    def left(self) -> float:
        """The seconds that remain. Raises `OutOfTime` if there are none."""
        if (left := self.limit - self.seconds) <= 0:
            raise self.late()
        return left

    def late(self) -> LimitError:
        return self.refusal(f"it was not done within the time limit of {self.limit:g} s", OutOfTime)

    def require(self, number: int, limit: int, what: str) -> None:
        if number > limit:
            size = f"{number:,}" if number < 10**12 else f"over 10^{(number.bit_length() - 1) * 3 // 10}"
            raise self.refusal(f"it has {size} {what}, past the limit of {limit:,}")

    def require_points(self, points: int, variables: int) -> None:
        self.require(points, min(MAX_POINTS, MAX_ENTRIES // max(variables, 1)), "points or more")

    def refusal(self, reason: str, kind: type[LimitError] = LimitError) -> LimitError:
        return kind(f"{self.job}: {reason}{'; ' if self.advice else ''}{self.advice}")
