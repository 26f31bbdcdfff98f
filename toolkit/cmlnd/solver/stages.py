"""Costs with more digits than a floating-point MIP can tell apart are minimised a few digits at a time.

Write the cost as step × Q + R, where Q has the leading digits of each cost and R the rest. One MIP finds the least Q.
Then, for that value q and for each larger one that could still win, the next has the row Q ≤ q and minimises R, which
has fewer digits. A variable in place of q would save MIPs, but it ties all the digits together again, and SCIP then
cuts off optima.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import gcd, inf

from cmlnd.solver.run import Bound

# SCIP's tolerances are about 1e-6. A row must hold exactly, so the stages that become rows have fewer digits.
_LAST_COEFFICIENT, _ROW_COEFFICIENT = 10**6, 10**4


@dataclass(frozen=True)
class Stage:
    """Stands for the designs that meet `rows` with equality. They cost `offset` + Σ `remaining[key]` × (its variables).

    A key is the full cost of a subband or fibre, in the run's units. The variables of a key that is left out are 0.
    A row is an earlier stage's objective, with the most that it may be. Other designs cost `others` at least.
    """

    remaining: Mapping[int, int]
    offset: int = 0
    rows: tuple[tuple[Mapping[int, int], int], ...] = ()
    others: Bound = inf

    @classmethod
    def first(cls, costs: Iterable[int], most: Bound) -> Stage:
        """For the designs that cost at most `most`."""
        return cls({cost: cost for cost in (0, *costs) if cost <= most})

    def next(self, optimum: int, excess: int, most: Bound, others: Bound) -> Stage:
        """Where the objective is `optimum` + `excess`. Its model holds those of each smaller excess."""
        least = self.offset + self.step * optimum
        remaining = {key: cost % self.step for key, cost in self.remaining.items() if least + cost % self.step <= most}
        return Stage(remaining, least + self.step * excess, (*self.rows, (self.objective, optimum + excess)), others)

    @cached_property
    def step(self) -> int:
        """What 1 of the objective stands for. Where digits are cut off it is a power of ten, as costs are decimals."""
        step, largest = gcd(*self.remaining.values()) or 1, max(self.remaining.values(), default=0)
        if largest > step * _LAST_COEFFICIENT:
            step = 10
            while largest > step * _ROW_COEFFICIENT:
                step *= 10
        return step

    @cached_property
    def objective(self) -> Mapping[int, int]:
        return {key: cost // self.step for key, cost in self.remaining.items()}

    @property
    def last(self) -> bool:
        return not any(cost % self.step for cost in self.remaining.values())


def is_wide(costs: Iterable[int], most: Bound = inf) -> bool:
    """Whether those of `costs` that are at most `most` take more than one stage."""
    return not Stage.first(costs, most).last
