"""Costs with more digits than a floating-point MIP can tell apart are minimised a few digits at a time.

Write the cost as step × Q + R, where Q has the leading digits of each cost and R the rest. One MIP finds the least Q,
say q. The next has the row Q − s ≤ q with a new whole variable s ≥ 0, and minimises step × s + R, which is the cost
less a constant and has fewer digits. No MIP has a large coefficient, and the last one minimises the cost itself.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import gcd, inf
from typing import NamedTuple

from cmlnd.solver.run import Bound

# SCIP's tolerances are about 1e-6. A row must hold exactly, so the stages that become rows have fewer digits.
_LAST_COEFFICIENT, _ROW_COEFFICIENT = 10**6, 10**4


class Excess(NamedTuple):
    """The variable s of an earlier stage: `objective` − s ≤ `optimum`."""

    number: int
    objective: tuple[tuple[Hashable, int], ...]
    optimum: int


@dataclass(frozen=True)
class Stage:
    """A design costs `offset` + Σ `remaining[key]` × (the variables of that key), all in the run's units.

    A key is an `Excess`, or else the full cost of a subband or fibre. The variables of a key that is left out are 0.
    """

    remaining: Mapping[Hashable, int]
    offset: int = 0
    excesses: tuple[Excess, ...] = ()

    @classmethod
    def first(cls, costs: Iterable[int], most: Bound) -> Stage:
        """For the designs that cost at most `most`."""
        return cls({cost: cost for cost in (0, *costs) if cost <= most})

    def next(self, optimum: int, most: Bound) -> Stage:
        excess = Excess(len(self.excesses), tuple(self.objective.items()), optimum)
        offset = self.offset + self.step * optimum
        remaining = {key: cost % self.step for key, cost in self.remaining.items()} | {excess: self.step}
        usable = {key: cost for key, cost in remaining.items() if offset + cost <= most}
        return Stage(usable, offset, (*self.excesses, excess))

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
    def objective(self) -> Mapping[Hashable, int]:
        return {key: cost // self.step for key, cost in self.remaining.items()}

    @property
    def last(self) -> bool:
        return not any(cost % self.step for cost in self.remaining.values())


def is_wide(costs: Iterable[int], most: Bound = inf) -> bool:
    """Whether those of `costs` that are at most `most` take more than one stage."""
    return not Stage.first(costs, most).last
