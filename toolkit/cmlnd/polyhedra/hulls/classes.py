"""Classes of facets: their orbits under the symmetries that a polytope names, or else under all that it has."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from cmlnd.exact.budget import Budget
from cmlnd.exact.matrices import Matrix, basis_and_kernel, primitive_rows, times, whole_multiple
from cmlnd.polyhedra.hulls.description import Description
from cmlnd.polyhedra.hulls.engines import widened
from cmlnd.polyhedra.hulls.symmetry import automorphisms, orbit_numbers


def facet_classes(hull: Description) -> list[list[int]]:
    """The indices of each class, in order."""
    if not len(hull._vectors):
        return []
    named = hull.polytope._symmetries()
    numbers = orbit_numbers(len(hull._vectors), _affine(hull) if named is None else _exchanges(hull, named))
    order = np.argsort(numbers, kind="stable")
    return [members.tolist() for members in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)]


def _exchanges(hull: Description, exchanges: Iterable[list[int]]) -> Iterator[Matrix]:
    """How the facets are permuted by those permutations of the variables that map every facet to a facet."""
    for exchange in dict.fromkeys(map(tuple, exchanges)):
        images = hull._positions(hull._reduced(hull._vectors[:, [0, *(j + 1 for j in exchange)]]))
        if images.min() >= 0:
            yield images


def _affine(hull: Description) -> Iterator[Matrix]:
    """How generators of the affine group permute the facets. It is found from the vertices or the facets, if fewer."""
    facets = hull._vectors
    if not len(hull.polytope._rays()):
        vertices = whole_multiple(np.column_stack([np.ones(len(vertices := hull.vertices()), int), vertices]))
        if len(vertices) <= len(facets):
            columns = basis_and_kernel(vertices)[0]
            for matrix in automorphisms(vertices[:, columns], Budget()).matrices:
                images = primitive_rows(times(facets[:, columns], matrix))
                yield hull._positions(widened(images, columns, facets.shape[1]))
            return
        # A symmetry fixes the centre, so it keeps a facet's value there. With rays there is none, and the scale stays.
        values = times(facets, vertices.astype(object).sum(axis=0)[:, None])
        facets = whole_multiple(facets.astype(object) * np.frompyfunc(Fraction, 2, 1)(1, values.astype(object)))
    # A map is affine if it keeps the inequality 1 ≥ 0, which it must if that is the only row with a double.
    constant = widened(np.array([[1], [2]]), [0], facets.shape[1])
    rows = np.vstack([facets, constant])
    for permutation in automorphisms(rows[:, basis_and_kernel(rows)[0]], Budget()).permutations:
        if permutation[-1] == len(rows) - 1 and permutation[-2] == len(rows) - 2:
            yield permutation[:-2]
