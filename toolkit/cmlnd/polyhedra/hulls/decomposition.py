"""The facets of a cone up to symmetry, by adjacency decomposition.

One facet of each orbit is *treated*: its own facets, the ridges, are found, and across each ridge lies a neighbour.
The facets with the most points are the hardest, and an argument that extends Balinski's spares them. The known facets
bound a polytope P' that holds the true one, P. On a treated facet the two agree, since all its ridges are known. The
graph of P' is connected, so P' = P if every edge of P' that starts at a point of P, and lies on no treated facet,
ends at a point of P. Those edges are extreme rays of the cone of the untreated facets at that point, which is small.
An edge that ends elsewhere shows where a facet is missing.
"""

from __future__ import annotations

from collections.abc import Hashable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import lgamma

import numpy as np

from cmlnd.exact.matrices import Matrix, as_matrix, basis_and_kernel, primitive_rows, rank, row_keys, times
from cmlnd.polyhedra.hulls.engines import Engine, start, widened
from cmlnd.polyhedra.hulls.progress import Progress
from cmlnd.polyhedra.hulls.separation import Separator
from cmlnd.polyhedra.hulls.symmetry import CHUNK, Group, automorphisms, orbit_numbers
from cmlnd.polyhedra.hulls.workers import Workers

MAX_FACETS = 5_000_000

_MAX_COUNTS = 20_000_000  # orbits of facets × orbits of points
#: On less `_work` than this, an engine on its own is quicker than any cleverness.
_LEAST_WORK: dict[Engine, float] = {"cdd": 2e6, "normaliz": 1e8}
_CALL = 2e4  # the work of calling an engine at all


def decompose(rows: Matrix, group: Group, engine: Engine, workers: Workers, progress: Progress | None = None) -> Matrix:
    """The facets of the cone of `rows`, which are distinct points (c, p) with one c > 0 and independent columns."""
    if rows.shape[1] > 2:
        # Floats only search. Where they fail, or the orbits are too many to keep track of, the engine works alone.
        with suppress(FloatingPointError, OverflowError):
            return _Decomposition(rows, group, engine, workers).facets(progress)
    return workers.result(start(rows, engine, workers))


def _work(rows: int, width: int) -> float:
    """A guess at an engine's work. It takes the square root of McMullen's upper bound as the number of rays."""
    if rows < width:
        return 0
    half = (width - 1) // 2
    bound = lgamma(rows - (width - 1 - half) + 1) - lgamma(half + 1) - lgamma(rows - width + 2)
    return _CALL + rows * width * float(np.exp(min(bound / 2, 500)))


@dataclass
class _Orbit:
    facets: Matrix
    #: The rows on the first facet.
    tight: Matrix
    #: How many of the facets hold each of `_Decomposition.points`.
    counts: Matrix
    treated: bool = False


class _Decomposition:
    """The state of the search: the known orbits of facets, and what is known of each orbit of points."""

    def __init__(self, rows: Matrix, group: Group, engine: Engine, workers: Workers) -> None:
        self.rows, self.width, self.engine, self.workers = rows, rows.shape[1], engine, workers
        self.matrices = np.hstack([np.zeros((self.width, 0), np.int64), *group.matrices])
        #: One row of each orbit, and for each row the number of its orbit.
        firsts, self.orbit_of, self.sizes = np.unique(
            orbit_numbers(len(rows), group.permutations), return_inverse=True, return_counts=True
        )
        self.points = rows[firsts]
        #: A point is looked at once more facets than this hold it. With fewer it is no vertex of P'; and the
        #: number is infinite once its edges have been followed to points.
        self.looked_at = np.full(len(firsts), self.width - 2.0)
        self.orbits: list[_Orbit] = []
        self.known: set[Hashable] = set()
        self.cones: dict[frozenset[Hashable], Future[Matrix]] = {}

    def facets(self, progress: Progress | None) -> Matrix:
        while True:
            untreated = sorted((orbit for orbit in self.orbits if not orbit.treated), key=lambda o: len(o.tight))
            if self.orbits and not untreated:
                break
            pending = self._pending()
            if progress:
                progress.status = (
                    f"{len(self.known):,} facets so far; orbits left to check: "
                    f"{len(untreated):,} of facets, or {len(pending):,} of vertices"
                )
            if easiest := self._worth_treating(untreated, pending):
                self._treat(easiest)
            elif lines := basis_and_kernel(self._all())[1]:
                line = as_matrix(lines[:1], self.width)  # P is bounded, so one of its two ways leads out of P's cone
                self._cut_off(line if line[0, 0] <= 0 else -line, len(self.known))
            elif len(pending):
                self._follow_edges(untreated, pending)
                if self._spared():
                    break
            elif len(untreated) < len(self.orbits):
                break
            else:  # no point is a vertex of P' yet, so any vertex lies outside P
                direction = np.random.default_rng(0).standard_normal((self.width,))
                self._cut_off(Separator(self._all(), self.workers.budget).facet(direction)[None], len(self.known))
        return self._all()

    def _counts(self) -> Matrix:
        return sum((orbit.counts for orbit in self.orbits), np.zeros(len(self.points), np.int64))

    def _pending(self) -> Matrix:
        return np.flatnonzero(self._counts() > self.looked_at)

    def _spared(self) -> bool:
        """Whether the points whose edges were followed reach every vertex of P' without the pending ones.

        By Balinski's argument, the vertices on one side of a hyperplane are connected, and points that span less
        than a hyperplane part nothing.
        """
        followed, pending = np.isinf(self.looked_at), self._pending()
        if not followed.any() or rank(self.points[pending]) == self.width:
            return False
        normals = as_matrix(basis_and_kernel(self.rows[np.isin(self.orbit_of, pending)])[1], self.width)
        if len(normals) != 1:
            return len(normals) > 1
        sides = np.vstack([normals, -normals])
        beyond = times(self.rows, sides.T) < 0
        empty = ~beyond.any(axis=0)
        self._add(sides[empty])  # the hyperplane is a facet, so that P' has nothing on that side either
        reached = beyond[followed[self.orbit_of]].any(axis=0)
        return bool((reached | empty).all()) and np.array_equal(pending, self._pending())

    def _worth_treating(self, untreated: list[_Orbit], pending: Matrix) -> list[_Orbit]:
        """As many of the first orbits as make the least work in all, with that of the cones that then remain."""
        if not untreated:
            return []
        remaining = np.cumsum([orbit.counts[pending] for orbit in untreated[::-1]], axis=0)[::-1]
        sizes, where = np.unique(remaining, return_inverse=True)
        cones = np.array([_work(size, self.width - 1) for size in sizes])[where].reshape(remaining.shape).sum(axis=1)
        faces = np.cumsum([0, *(_work(len(orbit.tight), self.width - 1) for orbit in untreated)])
        return untreated[: np.argmin(faces + np.append(cones, 0))]

    def _treat(self, orbits: list[_Orbit]) -> None:
        """Treat all that an engine can take as they are, side by side; or else the first, by this same method."""
        small = [orbit for orbit in orbits if _work(len(orbit.tight), self.width - 1) < _LEAST_WORK[self.engine]]
        faces = [(orbit, _other_columns(orbit.facets[0])) for orbit in small or orbits[:1]]
        jobs = [start(self.rows[o.tight][:, columns], self.engine, self.workers) for o, columns in faces if small]
        for i, (orbit, columns) in enumerate(faces):
            if small:
                ridges = self.workers.result(jobs[i])
            else:
                face = self.rows[orbit.tight][:, columns]
                ridges = decompose(face, automorphisms(face, self.workers.budget), self.engine, self.workers)
            self._add(_neighbours(self.rows, orbit.facets[0], widened(ridges, columns, self.width), self.workers))
            orbit.treated = True

    def _follow_edges(self, untreated: list[_Orbit], pending: Matrix) -> None:
        """Look at the simplest of the `pending` points. Either their edges end at points, or facets are added."""
        counts = self._counts()
        known, largest_first = self._all(), np.vstack([orbit.facets for orbit in untreated[::-1]])
        treated = np.vstack([known[:0], *(orbit.facets for orbit in self.orbits if orbit.treated)])
        batch: list[tuple[int, Matrix, Future[Matrix]]] = []
        for i in pending[np.argsort(counts[pending], kind="stable")]:
            self.workers.left()
            # The rest wait, since facets may be found first, and the hardest may be spared.
            if len(batch) == 8 * self.workers.count or (batch and counts[i] > 1.25 * counts[batch[0][0]]):
                break
            cone, others = (_holding(facets, self.points[i]) for facets in (largest_first, treated))
            if rank(np.vstack([cone, others])) < self.width - 1:
                self.looked_at[i] = counts[i]
            else:
                batch.append((i, others, self._rays(cone[:, _other_columns(self.points[i])])))
        for i, others, job in batch:
            rays = widened(self.workers.result(job), _other_columns(self.points[i]), self.width)
            ends = _neighbours(known, self.points[i], _inside(rays, others, 1), self.workers)
            if len(outside := ends[[key not in self._point_keys for key in row_keys(ends)]]):
                self._cut_off(outside, len(known))
            else:
                self.looked_at[i] = np.inf

    def _rays(self, cone: Matrix) -> Future[Matrix]:
        """The directions that lie on enough of these facets to be edges."""
        lines = as_matrix(basis_and_kernel(cone)[1], cone.shape[1])
        if len(lines):  # a line is an edge either way, and a plane holds none
            return self.workers.submit(lambda: np.vstack([lines, -lines]) if len(lines) == 1 else lines[:0])
        if (key := frozenset(row_keys(cone))) not in self.cones:
            # cdd's cones on the way tend to stay small if the rows bring in one variable after another, or else if the
            # largest facets come first.
            orders = [np.lexsort(cone.T != 0), np.arange(len(cone))]
            easy = _work(*cone.shape) < _LEAST_WORK[self.engine]
            self.cones[key] = start(cone, self.engine, self.workers, orders[:1] if easy else orders)
        return self.cones[key]

    def _cut_off(self, outside: Matrix, checked: int) -> None:
        """Add facets until each of these vectors, which the first `checked` facets allow, is cut off."""
        while len(outside := _inside(outside, self._all()[checked:], 0)):
            checked, facet = len(self.known), self._separator.facet(outside[0])
            if times(outside[:1], facet[:, None])[0, 0] >= 0 or row_keys(facet[None])[0] in self.known:
                raise FloatingPointError
            self._add(facet[None])

    def _add(self, facets: Matrix) -> None:
        """Take in the orbit of each that is new."""
        for facet, key in zip(facets, row_keys(facets)):
            if key in self.known:
                continue
            slack = times(self.rows, facet[:, None])[:, 0]
            if slack.min() < 0:
                raise FloatingPointError
            members, tight = self._orbit(facet, key), np.flatnonzero(slack == 0)
            # Count the pairs of a facet of this orbit and a row of that orbit on it, from either side.
            counts = np.bincount(self.orbit_of[tight], minlength=len(self.sizes)) * len(members) // self.sizes
            self.orbits.append(_Orbit(members, tight, counts))
            if len(self.orbits) * len(counts) > _MAX_COUNTS:
                raise OverflowError

    def _orbit(self, facet: Matrix, key: Hashable) -> Matrix:
        self.known.add(key)
        found, done = [facet[None]], 0
        while done < len(found):
            self.workers.left()
            self.workers.budget.require(len(self.known), MAX_FACETS, "facets or more")
            images = primitive_rows(times(found[done], self.matrices).reshape(-1, self.width))
            new = {key: i for i, key in enumerate(row_keys(images)) if key not in self.known}
            self.known.update(new)
            found += _chunks(images[list(new.values())], self.matrices.shape[1])
            done += 1
        return np.vstack(found)

    def _all(self) -> Matrix:
        return np.vstack([self.rows[:0], *(orbit.facets for orbit in self.orbits)])

    @cached_property
    def _separator(self) -> Separator:
        return Separator(self.rows, self.workers.budget)

    @cached_property
    def _point_keys(self) -> set[Hashable]:
        return set(row_keys(primitive_rows(self.rows)))


def _other_columns(normal: Matrix) -> list[int]:
    """Coordinates for the hyperplane of `normal`: all but the last one that it holds."""
    return np.delete(np.arange(len(normal)), np.flatnonzero(normal)[-1]).tolist()


def _holding(facets: Matrix, point: Matrix) -> Matrix:
    return facets[times(facets, point[:, None])[:, 0] == 0]


def _chunks(vectors: Matrix, products: int) -> list[Matrix]:
    step = max(1, CHUNK // max(1, products))
    return [vectors[i : i + step] for i in range(0, len(vectors), step)]


def _inside(vectors: Matrix, facets: Matrix, least: int) -> Matrix:
    """The vectors on which every facet is `least` or more."""
    for some in _chunks(facets, len(vectors)):
        vectors = vectors[(times(vectors, some.T) >= least).all(axis=1)]
    return vectors


def _neighbours(rows: Matrix, facet: Matrix, ridges: Matrix, workers: Workers) -> Matrix:
    """Turn `facet` about each ridge until it meets a row. With facets as the rows, this follows a vertex's edges."""
    heights = times(rows, facet[:, None])[:, 0]
    rows, heights, found = rows[heights > 0], heights[heights > 0], [ridges[:0]]
    for some in _chunks(ridges, len(rows)):
        workers.left()
        values = times(some, rows.T)
        first = (values / heights).argmin(axis=1)  # a wrong choice gives no facet, and no point, and so is noticed
        parts = [some, heights[first, None], values[np.arange(len(some)), first, None], facet]
        if max(abs(part).max() for part in parts) >= 1 << 31:
            parts = [part.astype(object) for part in parts]
        found.append(parts[0] * parts[1] - parts[2] * parts[3])
    return primitive_rows(np.vstack(found))
