"""The lemmas of docs/proofs.md, against the oracle on the whole polytope."""

import random

import pytest

from cmlnd import Cutset, Instance, MinSetII, Polytope, complete_instance
from cmlnd.inequalities import Row, X, Y, Z
from cmlnd.polyhedra.cmlnd.core import core_projection, lemma

AB, AC, BA, BC, CB, CD = map(tuple, ("AB", "AC", "BA", "BC", "CB", "CD"))
ARC, CUT = {"arc": AB}, {"side": {"A"}}


def with_a_bare_node(instance):
    """One more node, which has no ROADM and is linked to A and B."""
    links = [*instance.links, ("A", "Z"), ("Z", "B")]
    return instance.replace(nodes=[*instance.nodes, "Z"], links=links, virtual_nodes=instance.nodes)


@pytest.mark.parametrize("kind", ["printed", "single"])
@pytest.mark.parametrize(
    ("instance", "core"),
    [
        (complete_instance(2, [4, 4, (*BA, 7)], subbands=3), ARC),
        (complete_instance(2, [4, (*BA, 7), (*BA, 3)], subbands=2), ARC),
        (with_a_bare_node(complete_instance(2, [4, 4, 4], subbands=2)), ARC),
        (complete_instance(3, [4, 4, (*CB, 4)], subbands=2), ARC),
        (with_a_bare_node(complete_instance(3, [6, (*BC, 6)], subbands=2)), CUT),
        (complete_instance(3, [6, (*BA, 3)], subbands=2), {"side": {"A", "C"}}),
        (complete_instance(4, [4, (*CB, 4)], subbands=1), ARC),
        (complete_instance(4, [4, (*BA, 4)], subbands=1), CUT),
    ],
)
def test_a_facet_of_the_core_is_a_facet_of_the_polytope(instance, core, kind):
    polytope = Polytope(instance, kind)
    projection = polytope.project(**core)
    hull, draw = projection.hull(), random.Random(0)
    facets = [group.row for group in hull.classes]
    for row in facets:
        if lemma(projection, row) is None:
            assert len(instance.virtual_nodes) == 2
            assert hull.find(row) in {hull.find(Row({Y(AB, w): 1}, "<=", 1)) for w in instance.subbands}
        else:
            assert polytope.face(row).facet, row
    for _ in range(3):
        terms = {variable: draw.choice((-1, 1)) for variable in draw.sample(projection.variables, 3)}
        row = Row(terms, "<=", int((projection.array() @ [terms.get(v, 0) for v in projection.variables]).max()))
        assert lemma(projection, row) is None or polytope.face(row).facet == (hull.find(row) is not None), row


def test_the_exception_on_two_nodes_is_seen_through_the_equations():
    polytope = Polytope(complete_instance(2, [4], subbands=2), "single")
    projection = polytope.project(arc=AB)
    for row in (Row({Y(AB, 1): 1}, "<=", 1), Row({Y(AB, 1): -2, X(1, AB): 3}, ">=", 1)):
        assert (projection.face(row).facet, polytope.face(row).facet, lemma(projection, row)) == (True, False, None)
    assert lemma(projection, Row({X(1, AB, 1): 1, Y(AB, 1): -1}, "<=", 0)) == "Lemma 2"


CROWDED = complete_instance(3, [3] * 5 + [(*CB, 4)] * 10, subbands=5, capacity=11)


@pytest.mark.parametrize(
    ("instance", "kind", "inequality"),
    [
        (complete_instance(3, [4], subbands=1), "printed", Row({X(1, AB, 1): 1}, ">=", 0)),
        (CROWDED, "printed", Cutset({"A"})),
        (CROWDED, "single", MinSetII(AB, range(1, 6), 2, 1)),
    ],
)
def test_counterexamples_with_no_subband_to_spare(instance, kind, inequality):
    polytope = Polytope(instance, kind)
    projection = core_projection(polytope, inequality)
    assert (projection.face(inequality).facet, polytope.face(inequality).facet) == (True, False)
    assert lemma(projection, polytope.row(inequality)) is None


def test_only_a_core_with_direct_fibres_and_enough_subbands_has_a_lemma():
    instance, row = complete_instance(4, [4, 4, 4], subbands=3), Row({Y(AB): 1}, ">=", 0)
    polytope = Polytope(instance)
    axes = polytope.project(arc=AB).variables
    assert lemma(polytope.project({f"v{i}": [v] for i, v in enumerate(reversed(axes))}), row) == "Lemma 1"
    others = [
        polytope,
        polytope.project("xy"),
        polytope.project("y", arc=AB),
        polytope.project("xyz", arc=AB),
        polytope.project(arc=AB, summed=True),
        polytope.project(arc=AB, demands=[1, 2]),
        polytope.project([*axes[1:], Z(AB, 1, AB)]),
        polytope.project({f"v{i}": [v] for i, v in enumerate([axes[1], *axes[1:]])}),
        polytope.project([*axes, *polytope.project(arc=AC).variables]),
        Polytope(instance.replace(links=instance.links[:-1])).project(arc=AB),
        Polytope(instance.replace(subband_costs=[1])).project(arc=AB),
    ]
    assert [other for other in others if lemma(other, row)] == []


@pytest.mark.parametrize(
    ("variables", "core"),
    [
        ([], ARC),
        ([X(1, BC, 2), Y(BC)], {"arc": BC}),
        ([Y(AB), Y(AC)], CUT),
        ([Y(AB), Y(CB)], {"side": {"A", "C", "D"}}),
        ([Y(AB), Y(CD)], {"side": {"A", "C"}}),
        ([Y(AB), Y(BC)], None),
        ([Z(AB, 1, AB)], None),
    ],
)
def test_the_smallest_core(variables, core):
    polytope = Polytope(complete_instance(4, [4], subbands=2))
    assert core_projection(polytope, Row(dict.fromkeys(variables, 1), ">=", 0)) == (core and polytope.project(**core))


def test_one_node_has_no_core():
    assert core_projection(Polytope(Instance(["A"], [], [], 10, [1])), Row({}, "<=", 1)) is None
