"""The state of one solve, which a method writes to: clock, best design, bounds, cuts and trace."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import ceil, gcd, inf, nextafter
from threading import RLock
from time import perf_counter

from cmlnd.errors import SolverError
from cmlnd.exact.numbers import common_unit
from cmlnd.problem import Instance, Solution
from cmlnd.solver.result import Progress, Result, Status, TreeNode
from cmlnd.solver.settings import Settings

MAX_TREE_NODES = 2_000

#: An exact number of units. The only floats among these are the two infinities.
Bound = int | Fraction | float


def whole_costs(instance: Instance) -> tuple[Fraction, set[int]]:
    """The largest unit of which the cost of each subband and fibre is a multiple, and those multiples."""
    costs = {*instance.subband_costs, *(link.cost for link in instance.links)}
    unit = common_unit(costs)
    return unit, {int(cost / unit) for cost in costs}


class Run:
    """Costs here are whole multiples of `unit`, so a bound is rounded up and compared exactly.

    A method offers designs, raises the bound, and returns when `over`. It never sets a status: the run is optimal
    when the bound reaches the best cost, `upper`, and infeasible when the bound is infinite with no design.
    `cutoff` is the most that a better design can cost.
    """

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.unit, self.costs = whole_costs(instance)
        self.solution: Solution | None = None
        self.upper: Bound = inf
        self.lower: Bound = -inf
        # No design can use more than every subband of every fibre.
        self.cutoff = len(instance.fibres) * self.units(sum(instance.subband_costs, Fraction(0)))
        self.cutoff += len(instance.subbands) * self.units(sum(instance.fibres.values(), Fraction(0)))
        self.root_bound: Bound | None = None
        self.tree_nodes = 0
        self.tree: list[TreeNode] = []
        self.cuts: dict[str, int] = {}
        self.separation_seconds: dict[str, float] = {}
        self.rests_on_solver: set[str] = set()
        self.stopped: str | None = None
        self.cause: str | None = None
        self.history: list[Progress] = []
        self.interrupters: list[Callable[[], None]] = []  # called from another thread, until the method returns
        self._spacing = 1  # the cost of a better design is a multiple of this
        self._lock = RLock()
        self._start = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return inf if self.settings.time_limit is None else max(0.0, self.settings.time_limit - self.seconds)

    @property
    def closed(self) -> bool:
        return self.lower >= self.upper

    @property
    def over(self) -> bool:
        """Whether the method should return now."""
        if not self.remaining:
            self.stop("time limit")
        return self.closed or self.stopped is not None

    def units(self, cost: Fraction) -> int:
        return int(cost / self.unit)

    def stop(self, reason: str) -> None:
        self.stopped = self.stopped or reason

    def offer(self, solution: Solution) -> bool:
        """Check a design exactly, and keep it if it is the best so far."""
        if faults := solution.faults():
            raise SolverError(f"the method {self.settings.method!r} returned a design that fails: {faults[0]}")
        cost = self.units(solution.cost)
        with self._lock:
            if cost >= self.upper:
                return False
            if cost < self.lower:
                raise SolverError("a checked design costs less than the lower bound: a cut is invalid or SCIP erred")
            self.solution, self.upper = solution, cost
            self._spacing = gcd(*(each for each in self.costs if each < cost)) or max(cost, 1)
            self.cutoff = (cost - 1) // self._spacing * self._spacing
            self.lower = self._rounded(self.lower)
            self._changed()
        return True

    def bound(self, lower: Bound) -> None:
        """Every design that is cheaper than the best so far costs at least `lower` units. Infinite: there is none."""
        with self._lock:
            if (lower := self._rounded(lower)) > self.lower:
                self.lower = lower
                self._changed()

    def count_cuts(self, family: str, number: int, seconds: float) -> None:
        with self._lock:
            self.cuts[family] = self.cuts.get(family, 0) + number
            self.separation_seconds[family] = self.separation_seconds.get(family, 0.0) + seconds

    def record_node(self, number: int, parent: int | None, lower: Bound, branch: str) -> None:
        if len(self.tree) < MAX_TREE_NODES:
            self.tree.append(TreeNode(number, parent, self._reported(lower), branch))

    def progress(self) -> Progress:
        with self._lock:
            upper = None if self.solution is None else float(self.upper * self.unit)
            return Progress(self.seconds, self._reported(self.lower), upper, self.tree_nodes, dict(self.cuts))

    def result(self) -> Result:
        status: Status
        if self.solution is None:
            status = "infeasible" if self.closed else "unknown"
        else:
            status = "optimal" if self.closed else "feasible"
        last = self.progress()
        root = self.lower if self.root_bound is None and self.tree_nodes <= 1 else self.root_bound
        return Result(
            instance=self.instance,
            method=self.settings.method,
            status=status,
            solution=self.solution,
            lower_bound=last.lower_bound,
            root_bound=None if root is None or status == "infeasible" else self._reported(root),
            tree_nodes=self.tree_nodes,
            seconds=last.seconds,
            cuts=last.cuts,
            separation_seconds=dict(self.separation_seconds),
            history=(*self.history, last),
            tree=tuple(self.tree),
            stopped=None if self.closed else self.stopped,
            cause=(self.cause or "proved by the solver's search") if status == "infeasible" else None,
            settings=self.settings.describe(),
            rests_on_solver=tuple(sorted(self.rests_on_solver)),
        )

    def _rounded(self, lower: Bound) -> Bound:
        if lower > self.cutoff:
            return self.upper
        return lower if lower == -inf else ceil(Fraction(lower) / self._spacing) * self._spacing

    def _reported(self, lower: Bound) -> float | None:
        """A lower bound as a float, which meets the best cost only if the bound does."""
        if abs(lower := self._rounded(lower)) == inf:
            return None
        value = _float_below(Fraction(lower) * self.unit)
        return nextafter(value, -inf) if lower < self.upper and value == float(self.upper * self.unit) else value

    def _changed(self) -> None:
        limit = self.settings.gap_limit
        if limit and self.solution is not None and self.upper - self.lower <= Fraction(str(limit)) * self.upper:
            self.stop("gap limit")
        # A rising bound is kept at steps of 1% of the time so far, so that a long run's trace stays short.
        now, last = self.progress(), self.history[-1] if self.history else None
        if last is None or now.upper_bound != last.upper_bound or now.seconds > 1.01 * last.seconds:
            self.history.append(now)


def _float_below(number: Fraction) -> float:
    """The float that prints as the decimal `number`, or else the nearest that neither prints nor is above it.

    >>> _float_below(Fraction(1, 10)), _float_below(Fraction(10**18 + 100))
    (0.1, 1e+18)
    """
    value = float(number)
    if number.denominator == 1 or Fraction(repr(value)) != number:
        while value > number or Fraction(repr(value)) > number:
            value = nextafter(value, -inf)
    return value
