"""The vertices of polytopes whose facets are in the literature."""

from itertools import combinations, pairwise, permutations, product


def travelling_salesman(cities):
    tours = (tour for tour in permutations(range(1, cities)) if tour[0] < tour[-1])
    edge_sets = ({tuple(sorted(edge)) for edge in pairwise((0, *tour, 0))} for tour in tours)
    return [[int(edge in edges) for edge in combinations(range(cities), 2)] for edges in edge_sets]


def linear_ordering(elements):
    pairs = list(combinations(range(elements), 2))
    return [[int(rank[i] < rank[j]) for i, j in pairs] for rank in permutations(range(elements))]


def cut(nodes):
    sides = ((0, *side) for side in product((0, 1), repeat=nodes - 1))
    return [[int(side[i] != side[j]) for i, j in combinations(range(nodes), 2)] for side in sides]
