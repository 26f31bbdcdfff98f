"""The compiled search for cutsets, against trying every side."""

from itertools import product

import numpy as np
import pytest

from cmlnd.inequalities.families._cutset_search import MIN_VIOLATION, promising_sides


@pytest.mark.parametrize("seed", range(20))
def test_each_side_is_as_short_as_it_says_and_the_shortest_is_found(seed):
    rng, nodes = np.random.default_rng(seed), 5
    installed = rng.random((nodes, nodes)) ** 3 * (1 - np.eye(nodes))
    origin, destination = np.array([rng.choice(nodes, 2, replace=False) for _ in range(10)]).T.copy()
    weights = rng.random((10, 2))

    def shortfall(side):
        leaving = side[origin] & ~side[destination]
        return np.ceil(weights[leaving].sum(axis=0).max()) - installed[np.ix_(side, ~side)].sum()

    sides, shortfalls = promising_sides(installed, origin, destination, weights, rng)
    assert shortfalls == pytest.approx(list(map(shortfall, sides))) and shortfalls.min() > MIN_VIOLATION
    assert shortfalls.max() == pytest.approx(max(map(shortfall, np.array(list(product([False, True], repeat=nodes))))))
