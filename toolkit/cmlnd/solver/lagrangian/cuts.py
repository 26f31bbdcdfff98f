"""The cuts that the relaxation dualises: cutsets, forest inequalities, and a user's inequalities."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from math import ceil
from time import perf_counter
from typing import NamedTuple

import numpy as np

from cmlnd._compiled import Array
from cmlnd.errors import InputError
from cmlnd.exact.numbers import common_unit
from cmlnd.inequalities import Cutset, Forest, Inequality, Point, Space, X
from cmlnd.inequalities.families._cutset_search import MIN_VIOLATION, promising_sides
from cmlnd.inequalities.families._forest_search import short_partitions
from cmlnd.inequalities.families._separation import packing_weights
from cmlnd.problem.packing import bin_bound
from cmlnd.solver.lagrangian.function import Cuts
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_MAX_COEFFICIENT = 2**12
_FOREST_SETS, _FOREST_NOISE = 2, np.array([0, 0.1, 0.2, 0.4])[:, None, None]


class Cut(NamedTuple):
    """`on_arcs · Y + Σ coefficient × X ≥ rhs` in whole numbers, with `on_demands` listing (arc, demand, coefficient).

    `norm` is the size of the largest coefficient.
    """

    key: Hashable
    on_arcs: Array
    rhs: int
    on_demands: Sequence[tuple[int, int, int]] = ()
    norm: int = 1


def stacked(cuts: Sequence[Cut], nodes: int) -> Cuts:
    terms = [(r, *term) for r, cut in enumerate(cuts) for term in cut.on_demands]
    return Cuts(
        np.array([cut.on_arcs for cut in cuts], float).reshape(len(cuts), nodes * nodes),
        np.array([cut.rhs for cut in cuts], float),
        np.array([term[:3] for term in terms], np.int64).reshape(len(terms), 3),
        np.array([term[3] for term in terms], float),
        np.array([cut.norm for cut in cuts], float),
    )


class Separator:
    def __init__(self, run: Run, network: Network, lightpaths: int) -> None:
        """No box allows more than so many `lightpaths`."""
        self.lightpaths = lightpaths
        self.run, self.network, self.space = run, network, Space(run.instance)
        self.weights = packing_weights(network.exact.size.tolist(), network.exact.room)
        self.rng = np.random.default_rng(run.settings.seed)
        self._cutset = lru_cache(2**24 // network.roadms**2)(self._new_cutset)
        self.families = [cut for cut in run.settings.cuts if isinstance(cut, type)]
        self.given: list[Cut] = []
        self.forest_sets = _forest_sets(network)
        run.count_cuts(Cutset.family, 0, 0.0)
        run.count_cuts(Forest.family, 0, 0.0)
        for cut in run.settings.cuts:
            run.count_cuts(cut.family, 0 if isinstance(cut, type) else 1, 0.0)
            self.given += () if isinstance(cut, type) else self._translate(cut)
        for family in self.families:  # a family that cannot be expressed should say so even if it is never violated
            self._probe(family)

    def violated(self, installed: Array, riding: Array, present: Sequence[Cut], most: int) -> list[tuple[Cut, float]]:
        """Cuts not yet `present` that an estimate violates, each with the amount. A user's families need `riding`."""
        seen = {cut.key for cut in present}
        found: list[tuple[Cut, float]] = []
        sources = [(Cutset.family, self._cutsets(installed)), (Forest.family, self._forests(installed))]
        sources += [(f.family, self._members(f, installed, riding)) for f in self.families if len(riding)]
        for family, candidates in sources:
            start, before = perf_counter(), len(found)
            for cut, shortfall in candidates:
                if cut.key not in seen:
                    seen.add(cut.key)
                    found.append((cut, shortfall))
                    if len(found) == before + most:
                        break
            self.run.count_cuts(family, len(found) - before, perf_counter() - start)
        return found

    def least_total(self) -> int:
        """How many lightpaths the forest inequalities ask for, with each node as a part."""
        none = np.zeros(self.network.roadms**2)
        return max((cut.rhs for cut, _ in self._forests(none)), default=0)

    def _cutsets(self, installed: Array) -> Iterator[tuple[Cut, float]]:
        by_ends = installed.reshape(self.network.roadms, -1)
        sides, shortfall = promising_sides(by_ends, *self.network.exact[:2], self.weights, self.rng)
        for i in np.argsort(-shortfall, kind="stable"):
            yield self._cutset(sides[i].tobytes()), shortfall[i]

    def _new_cutset(self, key: bytes) -> Cut:
        side, (origin, destination, size, room) = np.frombuffer(key, bool), self.network.exact
        needed = bin_bound(size[side[origin] & ~side[destination]].tolist(), room)
        return Cut(key, np.outer(side, ~side).ravel(), min(needed, self.lightpaths + 1))

    def _forests(self, installed: Array) -> Iterator[tuple[Cut, float]]:
        """Members in Y alone: each blocker that must pass between parts is counted once, on the right side."""
        nodes = self.network.roadms
        first, others = self.forest_sets[:_FOREST_SETS], self.forest_sets[_FOREST_SETS:]
        for pairs, blockers in first + ([others[self.rng.integers(len(others))]] if others else []):
            noise = 1 + _FOREST_NOISE * self.rng.normal(size=(len(_FOREST_NOISE), nodes, nodes))
            for part, required in zip(*short_partitions((installed - blockers).reshape(nodes, nodes), pairs, noise)):
                between = (part[:, None] != part).ravel()
                rhs = min(int(required + blockers @ between), self.lightpaths + 1)
                if (shortfall := rhs - installed @ between) > MIN_VIOLATION:
                    yield Cut((between.tobytes(), rhs), between, rhs), shortfall

    def _members(self, family: type[Inequality], installed: Array, riding: Array) -> Iterator[tuple[Cut, float]]:
        for member in family.separate(self._point(installed, riding)):
            for cut in self._translate(member):
                value = cut.on_arcs @ installed + sum(c * riding[e, k] for e, k, c in cut.on_demands)
                if (shortfall := (cut.rhs - value) / cut.norm) > MIN_VIOLATION:
                    yield cut, shortfall

    def _probe(self, family: type[Inequality]) -> None:
        arcs, demands = self.network.roadms**2, len(self.run.instance.demands)
        for member in islice(family.separate(self._point(np.full(arcs, 0.01), np.ones((arcs, demands)) / 100)), 3):
            self._translate(member)

    def _point(self, installed: Array, riding: Array) -> Point:
        """The estimate in the paper's variables: an arc's cheapest subbands fill first and share its riders; z is 0."""
        point, real = self.space.point(np.zeros(self.space.size)), ~np.eye(self.network.roadms, dtype=bool).ravel()
        rank = np.argsort(self.network.subbands)
        point.y[:] = np.clip(installed[real, None] - rank, 0, 1)
        point.x[:] = np.minimum(riding[real].T, 1)[:, :, None] * point.y / np.maximum(installed[real, None], 1e-9)
        return point

    def _translate(self, inequality: Inequality) -> list[Cut]:
        row = inequality.row(self.run.instance).summed(self.space)
        number, nodes = self.network.number, self.network.roadms
        if row is None:
            raise InputError(
                "the method 'auto' has only sums of x and y over subbands, which cannot express "
                f"{inequality.family!r}; use 'paper' or 'compact'"
            )
        # Coefficients with too many digits are rounded up, which weakens the row, as no variable is negative.
        largest = max((abs(Fraction(c)) for c in row.terms.values()), default=Fraction(1))
        unit = max(common_unit(row.terms.values()), largest / _MAX_COEFFICIENT)
        cuts, norm = [], ceil(largest / unit)
        for sign in {">=": [1], "<=": [-1], "==": [1, -1]}[row.sense]:
            on_arcs, on_demands = np.zeros(nodes * nodes), []
            for variable, coefficient in row.terms.items():
                e, value = number[variable.arc[0]] * nodes + number[variable.arc[1]], ceil(sign * coefficient / unit)
                if isinstance(variable, X):
                    on_demands.append((e, variable.demand - 1, value))
                else:
                    on_arcs[e] = value
            # No left side reaches this size, so a right side beyond it says no more.
            most = norm * self.lightpaths * (1 + bool(on_demands) * len(self.run.instance.demands)) + 1
            rhs = max(-most, min(most, ceil(sign * row.rhs / unit)))
            cuts.append(Cut((row, sign), on_arcs, rhs, on_demands, norm))
        return cuts


def _forest_sets(network: Network) -> list[tuple[Array, Array]]:
    """Sets S of all demands from some size up but their blockers, the best first: S's ends, and blockers by arc."""
    (origin, destination, size, room), nodes = network.exact, network.roadms
    ends, found = np.column_stack([origin, destination]), {}
    sizes = np.unique(size[2 * size <= room])
    for least in sizes[:: len(sizes) // 50 + 1]:
        blocks = size + least > room
        if (number := blocks.sum()) not in found:
            pairs = np.unique(ends[(size >= least) & ~blocks], axis=0)
            blockers = np.bincount(ends[blocks] @ [nodes, 1], minlength=nodes**2)
            found[number] = len(np.unique(pairs)) + number, pairs, blockers
    return [(pairs, blockers) for _, pairs, blockers in sorted(found.values(), key=lambda item: -item[0])]
