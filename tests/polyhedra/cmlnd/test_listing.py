from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyscipopt import Model, quicksum

import strategies
from cmlnd import InputError, Instance, LimitError, Polytope, complete_instance, sndlib, symbols
from cmlnd.inequalities import X, Y, Z
from integer_points import all_points, as_set, model_rows

AB, AC, BA, BC = ("A", "B"), ("A", "C"), ("B", "A"), ("B", "C")
KINDS = st.sampled_from(["printed", "single"])
LINE = [AB, BC]

LISTABLE = {
    "pair": Instance(["A", "B"], [AB], [(*AB, 6), (*AB, 4), (*BA, 7)], 10, [1, 1]),
    "decimals": Instance(["A", "B"], [AB], [(*AB, 0.1), (*AB, 0.2), (*AB, 0.15)], 0.3, [1, 1]),
    "line": Instance(["A", "B", "C"], LINE, [(*AC, 6), (*AB, 4)], 10, [1]),
    "transit": Instance(["A", "B", "C"], [*LINE, AC], [(*AC, 6), (*AC, 3)], 10, [1], virtual_nodes=["A", "C"]),
    "long": Instance(["A", "B", "C"], LINE, [(*AC, 6), (*AC, 6)], 10, [1, 1], virtual_nodes=["A", "C"]),
    "no demand": Instance(["A", "B"], [AB], [], 10, [1, 1]),
    "no path": Instance(["A", "B", "C"], [AB], [(*AC, 1)], 10, [1]),
    "too few subbands": complete_instance(2, [6, 6], subbands=1),
}
TRUTH = {(name, kind): all_points(LISTABLE[name], kind) for name in LISTABLE for kind in ("printed", "single")}


@pytest.mark.parametrize(("name", "kind"), TRUTH)
def test_the_points_are_the_solutions_of_the_rows(name, kind):
    listed = Polytope(LISTABLE[name], kind).array()
    assert listed.tolist() == sorted(TRUTH[name, kind].tolist())


def axes(polytope):
    totals = [variable._replace(subband=None) for variable in polytope.variables if not isinstance(variable, Z)]
    return st.lists(st.sampled_from([*totals, *polytope.variables]), min_size=1, max_size=3)


@pytest.mark.parametrize("name", LISTABLE)
@given(kind=KINDS, data=st.data())
def test_a_projection_is_the_image_of_the_points(name, kind, data):
    polytope = Polytope(LISTABLE[name], kind)
    sums = data.draw(st.lists(axes(polytope), min_size=1, max_size=6))
    indices = [[j for variable in added for j in polytope.space.indices(variable)] for added in sums]
    image = np.column_stack([TRUTH[name, kind][:, axis].sum(axis=1) for axis in indices])
    assert as_set(polytope.project({f"axis {i}": added for i, added in enumerate(sums)}).array()) == as_set(image)


def values_by_scip(polytope, variables):
    """The values of `variables` for which the rows have a solution."""
    model, found = Model(), set()
    model.hideOutput()
    columns = {variable: model.addVar(vtype="B") for variable in polytope.variables}
    for terms, most in model_rows(polytope.instance, polytope.kind):
        unit = max(map(abs, terms.values()))
        model.addCons(quicksum(c / unit * columns[variable] for variable, c in terms.items()) <= most / unit)
    indices = [polytope.space.indices(variable) for variable in variables]
    fixed = [model.addCons(quicksum(columns[polytope.variables[j]] for j in axis) >= 0) for axis in indices]
    for values in product(*(range(len(axis) + 1) for axis in indices)):
        for row, value in zip(fixed, values):
            model.chgRhs(row, None)
            model.chgLhs(row, value)
            model.chgRhs(row, value)
        model.optimize()
        if model.getStatus() == "optimal":
            found.add(values)
        model.freeTransform()
    return found


@pytest.mark.parametrize("seed", range(10))
def test_projections_where_fibres_and_subbands_are_scarce(seed):
    rng = np.random.default_rng(seed)
    links = [[AB, BC, ("C", "D")], [AB, AC, ("A", "D")], [AB, BC, ("C", "D"), ("D", "A")]][seed % 3]
    ends = [rng.choice(list("ABCD"), 2, replace=False).tolist() for _ in range(4)]
    instance = Instance(list("ABCD"), links, [(*pair, int(rng.choice([4, 6, 7]))) for pair in ends], 10, [1, 1])
    polytope = Polytope(instance, ["printed", "single"][seed % 2])
    first, second = map(tuple, ends[:2])
    variables = list(dict.fromkeys([Y(first), X(3, first), Y(second, 1), Z(second, 1, links[1])]))
    assert as_set(polytope.project(variables).array()) == values_by_scip(polytope, variables)


def test_scarce_fibres_cut_the_projection():
    plenty = complete_instance(3, [4], subbands=1)
    scarce = plenty.replace(links=LINE)
    assert (1, 1) in as_set(Polytope(plenty).project([Y(AB), Y(AC)]).array())
    assert as_set(Polytope(scarce).project([Y(AB), Y(AC)]).array()) == {(1, 0), (0, 1)}


@given(strategies.instances(max_nodes=3, max_demands=3, max_subbands=2), KINDS)
def test_a_projection_of_a_projection(instance, kind):
    polytope, arc = Polytope(instance, kind), instance.virtual_arcs[0]
    each = polytope.project(arc=arc).array()
    summed = each.reshape(len(each), len(instance.demands) + 1, len(instance.subbands)).sum(axis=2)
    assert as_set(polytope.project(arc=arc, summed=True).array()) == as_set(summed)


def test_codes_longer_than_a_machine_word():
    polytope = Polytope(complete_instance(2, [4], subbands=2))
    repeated = polytope.project({f"{i} {v}": [v] for i in range(5) for v in polytope.variables})
    assert as_set(repeated.array()) == as_set(np.tile(polytope.array(), 5))


def test_the_ways_to_name_a_projection():
    polytope = Polytope(complete_instance(3, [4, 6], subbands=2))
    x, y, _ = symbols()
    assert polytope.project(arc=AB, demands=[2]).variables == (X(2, AB, 1), X(2, AB, 2), Y(AB, 1), Y(AB, 2))
    assert polytope.project("y", side="A", summed=True).variables == (Y(AB), Y(AC))
    assert polytope.project([x[1, "A:B"], y["A:C", 2]]) == polytope.project([X(1, AB), Y(AC, 2)])
    assert len(polytope.project("z", arc=AB).variables) == 12
    points = polytope.project({"out of A": y["A:B"] + y["A:C"]}).points()
    assert points.to_dict("list") == {"out of A": [1, 2, 3, 4]}


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((), {}, "say what to project onto"),
        (("w",), {}, "letters x, y and z"),
        (("z",), {"summed": True}, "not z"),
        ((), {"arc": AB, "side": {"A"}}, "not both"),
        ((), {"arc": ("A", "Q")}, "unknown node 'Q'"),
        ((), {"arc": AB, "demands": [3]}, "no demand 3"),
        ((), {"arc": AB, "demands": 1}, "must be a list"),
        (([Y(AB)],), {"summed": True}, "not a list of variables"),
        (([],), {}, "at least one axis"),
        (([Y(AB), Y(AB)],), {}, "listed twice"),
        (([Y(AB, 9)],), {}, "no variable"),
        ((["y"],), {}, "an axis is a variable"),
        (([[Y(AB), Y(AC)]],), {}, "give each sum a name"),
        (({Y(AB): [Y(AC)]},), {}, "cannot name another sum"),
    ],
)
def test_bad_projections(arguments, options, message):
    with pytest.raises(InputError, match=message):
        Polytope(complete_instance(3, [4, 6], subbands=2)).project(*arguments, **options)


@pytest.mark.parametrize(
    ("polytope", "reason"),
    [
        (Polytope(sndlib("polska")), "31,020 variables"),
        (Polytope(sndlib("polska")).project("y", summed=True), "paths for its demands"),
        (Polytope(complete_instance(3, [4, 4, 4], subbands=3)), "wavelength assignments"),
        (Polytope(complete_instance(2, [1] * 6, subbands=3)), "points or more"),
        (Polytope(complete_instance(2, [1] * 30, subbands=1, capacity=100)), "to fill a subband"),
    ],
)
def test_what_is_too_large_is_refused_with_the_reason(polytope, reason):
    with pytest.raises(LimitError, match=f"too large to list: .*{reason}.*project"):
        polytope.points()


def test_listing_keeps_to_its_time_limit():
    with pytest.raises(LimitError, match="time limit"):
        Polytope(LISTABLE["line"]).points(time_limit=1e-6)


def test_bad_polytopes():
    with pytest.raises(InputError, match="did you mean 'single'"):
        Polytope(LISTABLE["pair"], "singel")
    with pytest.raises(InputError, match="PointSet"):
        Polytope([[0, 1]])
    with pytest.raises(InputError, match="not negative"):
        Polytope(LISTABLE["pair"]).hull(time_limit=float("nan"))
