"""Exact sparse linear algebra."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from cmlnd.exact.numbers import Coefficient

Sparse = dict[int, int]  # the entries that are not zero, by index
Terms = dict[Hashable, Coefficient]


class Constraint(NamedTuple):
    """terms · point ≤ bound."""

    terms: Sparse
    bound: int

    def slack(self, point: Sparse) -> int:
        return self.bound - dot(self.terms, point)

    def reversed(self) -> Constraint:
        """terms · point ≥ bound."""
        return Constraint({index: -c for index, c in self.terms.items()}, -self.bound)

    def violated(self) -> Constraint:
        """What the integer points that break this constraint satisfy."""
        return Constraint(self.terms, self.bound + 1).reversed()

    def reduced(self) -> Constraint:
        """The same half-space in the smallest whole numbers."""
        divisor = gcd(self.bound, *self.terms.values()) or 1
        return Constraint({index: c // divisor for index, c in self.terms.items()}, self.bound // divisor)


def dot(first: Mapping[int, int], second: Mapping[int, int]) -> int:
    if len(first) > len(second):
        first, second = second, first
    return sum([value * second[index] for index, value in first.items() if index in second])


def combine(first: Sparse, second: Sparse, times: int = 1, scale: int = 1) -> Sparse:
    """scale × first + times × second."""
    total = first.copy() if scale == 1 else {index: scale * value for index, value in first.items()}
    for index, value in second.items():
        if entry := total.get(index, 0) + times * value:
            total[index] = entry
        else:
            total.pop(index, None)
    return total


def coprime(vector: Sparse) -> Sparse:
    divisor = gcd(*vector.values())
    return vector if divisor < 2 else {index: value // divisor for index, value in vector.items()}


class Span:
    """A linear space that grows one vector at a time, held as a basis of its normals.

    The normals are what a face needs: they are the equations that may yet hold on it. They also stay sparse, since
    most vectors are a single coordinate, which just strikes one normal out.

    >>> span = Span(3)
    >>> span.add({0: 1, 1: -1}), span.add({2: 5}), span.add({0: 2, 1: -2, 2: 1})
    (True, True, False)
    >>> span.rank, list(span.normals.values())
    (2, [{1: 1, 0: 1}])
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.normals: dict[int, Sparse] = {index: {index: 1} for index in range(size)}
        #: For each index where some normal is not zero, the keys of those normals.
        self.open: dict[int, set[int]] = {index: {index} for index in range(size)}

    @property
    def rank(self) -> int:
        return self.size - len(self.normals)

    def __contains__(self, vector: Sparse) -> bool:
        return not self._products(vector)

    def add(self, vector: Sparse) -> bool:
        """Add `vector`, and say whether the space grew."""
        products = self._products(vector)
        if not products:
            return False
        key = min(products, key=lambda key: (abs(products[key]), len(self.normals[key]), key))
        pivot, product = self._remove(key), products.pop(key)
        for other, value in products.items():
            normal = self.normals[other] = coprime(combine(self._remove(other), pivot, -value, product))
            for index in normal:
                self.open.setdefault(index, set()).add(other)
        return True

    def _products(self, vector: Sparse) -> dict[int, int]:
        products: dict[int, int] = {}
        for index, value in vector.items():
            for key in self.open.get(index, ()):
                products[key] = products.get(key, 0) + value * self.normals[key][index]
        return {key: product for key, product in products.items() if product}

    def _remove(self, key: int) -> Sparse:
        normal = self.normals.pop(key)
        for index in normal:
            self.open[index].remove(key)
            if not self.open[index]:
                del self.open[index]
        return normal


def sparsest(vectors: list[Sparse], modulo: list[Sparse]) -> list[Sparse]:
    """`vectors`, each shortened for as long as adding a multiple of another, or of one of `modulo`, does so.

    >>> sparsest([{0: 1, 1: 1, 2: 1}], [{0: 2, 1: 2}])
    [{2: 1}]
    """
    vectors, shortened = list(vectors), True
    helpers = [vector for vector in modulo if len(vector) > 1]
    while shortened:
        shortened = False
        for i in [i for i, vector in enumerate(vectors) if len(vector) > 1]:
            for other in (*vectors[:i], *vectors[i + 1 :], *helpers):
                shared = vectors[i].keys() & other.keys()
                if 2 * len(shared) > len(other):
                    ratios = sorted({(-vectors[i][index], other[index]) for index in shared})
                    best = min((combine(vectors[i], other, times, scale) for times, scale in ratios), key=len)
                    if len(best) < len(vectors[i]):
                        vectors[i], shortened = coprime(best), True
    return vectors


def eliminate(terms: Mapping[Hashable, Coefficient], pivots: Mapping[Hashable, Terms]) -> Terms:
    """`terms`, less the multiples of the pivots' rows that clear the pivots. No row may hold an earlier pivot.

    >>> eliminate({"a": 2, "b": 1}, {"a": {"a": 1, "c": -1}})
    {'b': 1, 'c': 2}
    """
    left = dict(terms)
    for pivot, row in pivots.items():
        if factor := left.get(pivot, 0):
            factor = factor if row[pivot] == 1 else Fraction(factor, row[pivot])
            for key, value in row.items():
                left[key] = left.get(key, 0) - factor * value
    return {key: value for key, value in left.items() if value}
