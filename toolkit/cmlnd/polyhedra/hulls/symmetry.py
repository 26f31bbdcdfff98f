"""Classes of facets under permutations of the variables."""

from collections.abc import Callable, Iterator, Sequence

import networkx as nx

from cmlnd.exact.matrices import Vector


def orbits(
    facets: Sequence[Vector], permutations: Iterator[list[int]], index_of: Callable[[Vector], int | None]
) -> list[list[int]]:
    """The facets' classes, under those of `permutations` that map every facet to a facet."""
    classes = nx.utils.UnionFind(range(len(facets)))
    for permutation in dict.fromkeys(map(tuple, permutations)):
        images = []
        for facet in facets:
            if (image := index_of((facet[0], *(facet[index + 1] for index in permutation)))) is None:
                break
            images.append(image)
        else:
            for pair in enumerate(images):
                classes.union(*pair)
    return sorted(map(sorted, classes.to_sets()))
