import random

import pyscipopt
import pytest

import brute_force
from cmlnd import InputError, bin_count
from cmlnd.problem import pack, packing
from cmlnd.problem.packing import bin_bound


@pytest.mark.parametrize(("room", "least", "most"), [(10, 1, 10), (20, 3, 11), (100, 21, 55), (60, 13, 29)])
def test_against_brute_force(room, least, most):
    rng = random.Random(room)
    for _ in range(80):
        sizes = [rng.randint(least, most) for _ in range(rng.randint(1, 9))]
        bins = pack(sizes, room)
        assert sorted(i for content in bins for i in content) == list(range(len(sizes)))
        assert max(sum(sizes[i] for i in content) for content in bins) <= room
        assert len(bins) == brute_force.bins(sizes, room) == bin_bound(sizes, room)


@pytest.mark.parametrize("seed", range(20))
def test_bins_cut_into_pieces_are_put_together_again(seed):
    rng, sizes = random.Random(seed), []
    for _ in range(6):
        first, second = rng.randint(35, 48), rng.randint(25, 32)
        sizes += [first, second, 100 - first - second]
    assert bin_bound(sizes, 100) == bin_count(sizes, 100) == 6


def test_the_bound_stays_valid_where_the_search_is_cut_short():
    rng, sizes = random.Random(1), []
    for _ in range(40):
        first, second = rng.randint(3500, 4800), rng.randint(2500, 3200)
        sizes += [first, second, 10_000 - first - second]
    assert bin_bound(sizes, 10_000) == 40


def test_decimals_are_exact():
    assert bin_count([0.1, 0.2], 0.3) == 1
    assert bin_count([0.1, "0.20000000000000000001"], 0.3) == 2
    assert bin_count([4, 4], 7.9) == 2
    assert bin_count([], 1) == bin_bound([], 1) == 0


@pytest.mark.parametrize("value", [0, -1, 11])
def test_what_cannot_be_packed(value):
    with pytest.raises(InputError, match="cannot pack"):
        bin_count([value], 10)


@pytest.mark.parametrize("scale", [1, 10**9 + 7])
@pytest.mark.parametrize(("room", "least", "most"), [(20, 3, 11), (100, 21, 55), (60, 13, 29)])
def test_the_search_that_the_lp_guides_against_brute_force(room, least, most, scale):
    rng = random.Random(room)
    for _ in range(60):
        sizes = sorted((rng.randint(least, most) * scale + rng.randint(0, 1) for _ in range(9)), reverse=True)
        needed, search = brute_force.bins(sizes, room * scale), packing._GuidedSearch(room * scale, bool)
        assert search.fill(tuple(sizes), needed - 1) is None
        bins = search.fill(tuple(sizes), needed)
        assert sorted((size for content in bins for size in content), reverse=True) == sizes
        assert len(bins) == needed and max(map(sum, bins)) <= room * scale


@pytest.mark.parametrize("seed", range(4))
def test_sixty_items_against_an_arc_flow_model(seed):
    rng, room = random.Random(seed), 50
    sizes = [rng.randint(11, 30) for _ in range(60)]
    model = pyscipopt.Model()
    model.hideOutput()
    steps = {(at, size): model.addVar(vtype="I", obj=at == 0) for size in set(sizes) for at in range(room - size + 1)}
    for size in set(sizes):
        model.addCons(sum(flow for (_, step), flow in steps.items() if step == size) >= sizes.count(size))
    for level in range(1, room - min(sizes) + 1):
        model.addCons(pyscipopt.quicksum(f * ((at + s == level) - (at == level)) for (at, s), f in steps.items()) >= 0)
    model.optimize()
    assert bin_count(sizes, room) == round(model.getObjVal())
