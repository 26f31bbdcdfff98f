"""The linear maps that permute a set of vectors. On points written as (1, p), they are the affine symmetries.

With Q = Σ vᵀv, a permutation comes from a linear map exactly if it keeps every product u Q⁻¹ vᵀ (Bremner, Dutour
Sikirić and Schürmann, "Polyhedral representation conversion up to symmetries"). So the group is that of a coloured
graph, which bliss finds. The whole graph is far too large, but a part that every symmetry keeps has the same group or
a larger one. Each generator is checked exactly, and the part grows until all pass.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from flint import fmpq_mat, fmpz_mat

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix, as_matrix, basis_and_kernel, primitive_rows, row_keys, times

# Products are only compared, so their remainders do: a chance match can merely enlarge the graph's group.
_PRIME = 1_048_573
_FIRST_DEGREE = 12
_SAMPLE = 64  # rows, from which to judge which colours are rare
CHUNK = 1 << 21  # entries of a product that are held at once


@dataclass(frozen=True)
class Group:
    """Generator i takes row j to row `permutations[i][j]`, and an inequality a to a multiple of a · `matrices[i]`."""

    permutations: list[Matrix]
    matrices: list[Matrix]


def automorphisms(rows: Matrix, budget: Budget) -> Group:
    """The whole group of distinct `rows`, whose columns are independent.

    >>> group = automorphisms(np.array([[1, 0, 0], [1, 3, 0], [1, 1, 1], [1, 2, 1]]), Budget())
    >>> [permutation.tolist() for permutation in group.permutations]
    [[1, 0, 3, 2]]
    """
    residues = (rows % _PRIME).astype(np.int64)
    inverse, _ = _inverse(times(rows.T, rows))
    duals = times(residues, (inverse % _PRIME).astype(np.int64)) % _PRIME
    colours = _colours(residues, duals)
    chosen, degree = _spanning(rows, colours), _FIRST_DEGREE
    if len(np.unique(colours[chosen])) == chosen.sum():
        return Group([], [])
    index = {key: i for i, key in enumerate(row_keys(rows))}
    while True:
        part = rows[chosen]
        basis = _independent(part)
        solver, scale = _inverse(part[basis])
        group, missed = Group([], []), np.zeros(len(rows), bool)
        generators = _graph_group(residues[chosen], duals[chosen], colours[chosen], degree, budget)
        for generator in generators:
            budget.left()
            matrix = times(solver, part[generator[basis]])
            images = times(rows, matrix)
            images = images if scale < 1 << 62 else images.astype(object)
            permutation = np.array([index.get(key, -1) for key in row_keys(images // scale)])
            permutation[(images % scale != 0).any(axis=1)] = -1
            if not np.array_equal(permutation[chosen], np.flatnonzero(chosen)[generator]):
                break
            missed |= permutation < 0
            if permutation.min() >= 0:
                group.permutations.append(permutation)
                group.matrices.append(primitive_rows(matrix.T.reshape(1, -1)).reshape(matrix.shape))
        if missed.any():
            chosen |= colours == _rarest(colours, missed)
        elif len(group.matrices) == len(generators) or degree >= len(part):  # or else remainders matched by chance
            return group
        else:
            degree *= 4


def orbit_numbers(size: int, permutations: Iterable[Matrix]) -> Matrix:
    """For each of `size` things, the first of its orbit.

    >>> orbit_numbers(4, [np.array([2, 1, 3, 0])]).tolist()
    [0, 1, 0, 0]
    """
    first = np.arange(size)
    for permutation in permutations:
        while (first != (moved := first[permutation])).any():
            np.minimum.at(first, np.maximum(first, moved), np.minimum(first, moved))
            while (first != (further := first[first])).any():
                first = further
    return first


def _inverse(matrix: Matrix) -> tuple[Matrix, int]:
    """As whole numbers and their common denominator."""
    numerators, denominator = fmpq_mat(matrix.tolist()).inv().numer_denom()
    return as_matrix([list(map(int, row)) for row in numerators.tolist()], len(matrix)), int(denominator)


def _independent(rows: Matrix) -> list[int]:
    """The indices of a basis among `rows`."""
    echelon, _, size = fmpz_mat(rows.T.tolist()).rref()
    return [next(j for j in range(i, len(rows)) if echelon[i, j]) for i in range(size)]


def _rarest(colours: Matrix, among: Matrix) -> int:
    candidates = np.unique(colours[among])
    return int(candidates[np.bincount(colours)[candidates].argmin()])


def _colours(residues: Matrix, duals: Matrix) -> Matrix:
    """Numbers that no symmetry changes: a row's product with itself, and a weighted sum of its squared products."""
    own = (residues * duals).sum(axis=1) % _PRIME
    weights = (own * own % _PRIME * own + 1) % _PRIME
    moments = (residues.T @ (residues * weights[:, None] % _PRIME)) % _PRIME
    squares = (times(duals, moments) % _PRIME * duals).sum(axis=1) % _PRIME
    return np.unique(own * _PRIME + squares, return_inverse=True)[1]


def _spanning(rows: Matrix, colours: Matrix) -> Matrix:
    """Which rows have one of a few rare colours that span the space. Their images fix a linear map."""
    chosen, beyond = np.zeros(len(rows), bool), np.ones(len(rows), bool)
    while beyond.any():
        chosen |= colours == _rarest(colours, beyond)
        kernel = as_matrix(basis_and_kernel(rows[chosen])[1], rows.shape[1])
        beyond = (times(rows, kernel.T) != 0).any(axis=1)
    return chosen


def _graph_group(residues: Matrix, duals: Matrix, colours: Matrix, degree: int, budget: Budget) -> list[Matrix]:
    """Generators of the group of the graph that joins each row to about `degree` others, by the rarest products."""
    import igraph  # it takes a while

    size = len(residues)
    sample = times(duals[:: max(1, size // _SAMPLE)], residues.T) % _PRIME
    values, counts = np.unique(sample, return_counts=True)
    order = np.argsort(counts, kind="stable")
    wanted = np.full(_PRIME, degree >= size)
    wanted[values[order[: np.searchsorted(counts[order].cumsum(), degree * len(sample)) + 1]]] = True
    wanted[values[order[-1]]] = False  # the commonest product is told by having no edge
    found, step = [], max(1, CHUNK // size)
    for start in range(0, size, step):
        budget.left()
        products = times(duals[start : start + step], residues[start:].T) % _PRIME
        i, j = np.nonzero(wanted[products])
        found.append(np.column_stack([i + start, j + start, products[i, j]])[i < j])
    # bliss colours only vertices. So one product gets plain edges, and each other edge a vertex in its middle.
    edges = np.vstack(found)
    _, kinds, counts = np.unique(edges[:, 2], return_inverse=True, return_counts=True)
    plain = kinds == (counts.argmax() if len(edges) else 0)
    middles = size + np.arange(np.count_nonzero(~plain))
    halves = [np.column_stack([edges[~plain, end], middles]) for end in (0, 1)]
    graph = igraph.Graph(size + len(middles), np.vstack([edges[plain, :2], *halves]).tolist())
    colour = [*colours.tolist(), *(colours.max() + 1 + kinds[~plain]).tolist()]
    return [np.array(generator[:size]) for generator in graph.automorphism_group(color=colour)]
