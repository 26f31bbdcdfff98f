"""The search for affinely independent points, first of a face and then of the whole polytope."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable

from cmlnd.exact.sparse import Constraint, Span, Sparse, combine, dot, sparsest
from cmlnd.polyhedra.faces.oracle import Oracle

# After this many points in a row from which no step leads anywhere new, asking the oracle is cheaper.
_PATIENCE = 20


class Simplex:
    """Affinely independent points from an oracle. The normals of `span` are the equations that hold at all of them."""

    def __init__(self, oracle: Oracle) -> None:
        self.oracle = oracle
        self.points: list[Sparse] = []
        self.origin: Sparse = {}
        self.span = Span(oracle.size)

    def add(self, point: Sparse) -> bool:
        """Keep `point` if it is outside the affine hull of the others, and say whether it is."""
        coordinates = self.oracle.coordinates(point)
        if not self.points:
            self.origin = coordinates
        elif not self.span.add(combine(coordinates, self.origin, -1)):
            return False
        self.points.append(point)
        return True

    def equation(self, normal: Sparse) -> Constraint:
        return Constraint(normal, dot(normal, self.origin))

    def complete(self, face: Constraint | None, seeds: Iterable[Sparse] = ()) -> None:
        """Add points until they span the face of a valid inequality or, given None, the polytope."""
        within = [] if face is None else [face.reversed()]
        proven, known = Span(self.oracle.size), []
        if face is not None:
            proven.add(face.terms)
            known.append(face.terms)
        for seed in seeds:
            self.explore(seed, face)
        if not self.points:
            if (point := self.oracle.find(within)) is None:
                return
            self.explore(point, face)
        while doubtful := [normal for normal in self.span.normals.values() if normal not in proven]:
            normals, questions = self._questions(doubtful, known)
            for question in questions:
                if (point := self.oracle.find([*within, question])) is not None:
                    self.explore(point, face)
                    break
            else:
                known += [normal for normal in normals if proven.add(normal)]

    def explore(self, seed: Sparse, face: Constraint | None) -> None:
        """Add `seed`, and what exact steps and symmetries reach from it without leaving the face."""
        oracle, span = self.oracle, self.span
        terms, most = ({}, oracle.size) if face is None else (face.terms, oracle.size - bool(face.terms))
        queue, seen = deque([seed]), {frozenset(seed.items())}
        idle = 0
        while queue and idle < _PATIENCE:
            base, count = queue.popleft(), len(self.points)
            self.add(base)
            if span.rank == most:
                return
            for changes, enqueue in [(oracle.steps, queue.append)] + [(oracle.leaps, queue.appendleft)] * (
                base is seed
            ):
                for step in changes(base, (index for index in sorted(span.open) if index in span.open)):
                    move = oracle.coordinates(step)
                    if not dot(terms, move) and move not in span and oracle.contains(point := combine(base, step)):
                        oracle.budget.left()
                        span.add(move)
                        self.points.append(point)
                        if len(step) > 1 or step.keys() <= base.keys():  # a lone spare x or z opens no further doors
                            enqueue(point)
            idle = 0 if len(self.points) > count else idle + 1
            if base is seed or len(self.points) > count:
                for image in oracle.images(base):
                    if (key := frozenset(image.items())) not in seen:
                        oracle.budget.left()
                        seen.add(key)
                        if (face is None or not face.slack(oracle.coordinates(image))) and oracle.contains(image):
                            queue.appendleft(image)
            oracle.budget.left()

    def _questions(self, doubtful: list[Sparse], known: list[Sparse]) -> tuple[list[Sparse], list[Constraint]]:
        """Some normals, and rows that have no point if these are equations. The cheapest questions come first."""
        doubtful = [normal for normal in doubtful if not self.oracle.is_costly(normal)] or doubtful
        # Variables that sit at a bound can only move one way, so a single question covers them all.
        fixed = {}
        for normal in doubtful:
            if len(normal) == 1:
                (index,) = normal
                low, high = self.oracle.bounds(index)
                if (value := self.origin.get(index, 0)) in (low, high):
                    fixed[index] = 1 if value == low else -1
        if fixed:
            return [{index: 1} for index in fixed], [self.equation(fixed).violated()]
        normals = sparsest([min(doubtful, key=len)], known)
        equation = self.equation(normals[0])
        return normals, [equation.violated(), equation.reversed().violated()]


def shortest_basis(normals: list[Sparse], modulo: list[Sparse], size: int) -> list[Sparse]:
    """Short vectors that, with `modulo`, span what `normals` do, and of which none could be left out."""
    fixed = {index for normal in normals if len(normal) == 1 for index in normal}
    helpers = [{index: c for index, c in vector.items() if index not in fixed} for vector in modulo]
    span = Span(size)
    for vector in modulo:
        span.add(vector)
    candidates = sorted(filter(None, sparsest(normals, helpers) + normals), key=lambda v: (len(v), sorted(v)))
    return [vector for vector in candidates if span.add(vector)]
