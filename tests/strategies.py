"""Tiny instances, built to be awkward, for property tests."""

import random
from fractions import Fraction
from itertools import combinations

from hypothesis import strategies as st

from cmlnd import Instance

_HAIR = Fraction(1, 10**12)

# A capacity, and the demand values to draw from.
_TRAFFIC = [
    (10, [4, 6, 7, 3, 10, 5]),
    (10, [6, 7, 9]),
    (10, [2, 3, 4, 1]),
    (12, [4, 5, 3]),
    ("0.3", ["0.1", "0.2", "0.15", "0.3"]),
    (1, [Fraction(1, 2), Fraction(1, 2) + _HAIR, Fraction(1, 2) - _HAIR, _HAIR, 1]),
]
_SUBBAND_COSTS = [[20, 30, 40], [0, 1, 2, 7], ["0.1", "0.25", "2.5", 0], [5]]
_FIBRE_COSTS = [[1], [0], [1, 0, 3, 25], ["0.1", "0.7", "1.25"]]


@st.composite
def instances(draw, max_nodes=4, max_demands=5, max_subbands=3):
    """Scarce subbands, sparse fibres, transit-only nodes, zero, decimal and unordered costs, tight packings.

    Some have no design. The default sizes suit `brute_force.optimum`.
    """
    # Each choice lists the richest option first, since that is the one that hypothesis draws most.
    nodes = list("ABCDEFGH"[: draw(st.sampled_from(range(max_nodes, 1, -1)))])
    tree = {(draw(st.sampled_from(nodes[:i])), nodes[i]) for i in range(1, len(nodes))}
    pairs = sorted(tree | draw(st.sets(st.sampled_from(list(combinations(nodes, 2))))))
    if draw(st.sampled_from([False] * 15 + [True])):
        pairs.pop()
    fibre_cost = st.sampled_from(draw(st.sampled_from(_FIBRE_COSTS)))
    subband_cost = st.sampled_from(draw(st.sampled_from(_SUBBAND_COSTS)))
    subbands = draw(st.sampled_from([min(2, max_subbands), *range(max_subbands, 0, -1)]))
    roadms = draw(st.permutations(nodes))[: max(2, len(nodes) - draw(st.sampled_from([0, 0, 1, 2])))]
    capacity, values = draw(st.sampled_from(_TRAFFIC))
    ends = st.sampled_from([(u, v) for u in roadms for v in roadms if u != v])
    number = draw(st.sampled_from([max_demands, *range(max_demands, 0, -1)]))
    return Instance(
        nodes,
        [(u, v, draw(fibre_cost)) for u, v in pairs],
        [(*draw(ends), draw(st.sampled_from(values))) for _ in range(number)],
        capacity,
        [draw(subband_cost) for _ in range(subbands)],
        virtual_nodes=roadms,
    )


def near_ties(seed):
    """Several huge costs that differ only in their last digits, so that every stage of a MIP has a row that binds."""
    rng, instance = random.Random(seed), wide_instance(seed)
    huge = rng.choice([10**12, 10**15, 10**18, 7 * 10**17 + 12345])

    def cost(share):
        return huge - rng.randint(0, 12) if rng.random() < share else rng.randint(1, 30)

    links = [(u, v, cost(0.55)) for u, v, _ in instance.links]
    return instance.replace(links=links, subband_costs=[cost(0.3) for _ in instance.subbands])


def wide_instance(seed, nodes=4, demands=5):
    """Costs from 1 to 10^18 side by side, round or with all their digits, and demands that fit or fail by a hair."""
    rng = random.Random(seed)
    share_cheap, round_costs = rng.choice([0.1, 0.5, 0.8]), rng.random() < 0.5
    levels = rng.sample(range(1, 19), rng.choice([1, 2, 18]))

    def cost():
        if rng.random() < share_cheap:
            return rng.randint(1, 30)
        top = 10 ** rng.choice(levels)
        return top - rng.choice([0, rng.randint(0, 9)]) if round_costs else rng.randint(1, top)

    names = list("ABCDEFGH"[: rng.choice([nodes, nodes, nodes - 1])])
    pairs = {(rng.choice(names[:i]), names[i]) for i in range(1, len(names))}
    pairs |= {pair for pair in combinations(names, 2) if rng.random() < 2 / len(names)}
    costs = [cost() for _ in range(len(pairs) + rng.randint(1, 3))]
    for place, extreme in zip(rng.sample(range(len(costs)), 2), (1, 10**18)):
        costs[place] = extreme if rng.random() < 0.7 else costs[place]
    scale = 10 ** rng.choice([6, 13, 25])
    parts = [rng.randint(1, 10 * scale - 2), 10 * scale // 3, 5 * scale, rng.randint(1, 4 * scale)]
    values = [value for part in parts for value in (part, 10 * scale - part, 10 * scale - part + 1)]
    roadms = rng.sample(names, max(2, len(names) - rng.choice([0, 0, 1])))
    return Instance(
        names,
        [(*pair, costs.pop()) for pair in sorted(pairs)],
        [(*rng.sample(roadms, 2), Fraction(rng.choice(values), scale)) for _ in range(rng.randint(2, demands))],
        10,
        costs,
        virtual_nodes=roadms,
    )
