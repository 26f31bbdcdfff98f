"""When a facet of a projection is a facet of the whole polytope. docs/proofs.md proves the two lemmas.

A core is one virtual arc, or the arcs of one cut. Its projection keeps y and every demand's x there, unsummed.
"""

from __future__ import annotations

from collections.abc import Collection
from itertools import permutations
from typing import Any

from cmlnd.exact.row import Row
from cmlnd.inequalities.space import X, Y, Z
from cmlnd.polyhedra.cmlnd.base import InstancePolytope
from cmlnd.problem import Arc, Instance, bin_count


def core_projection(polytope: Any, row: Row) -> Any:
    """The `Projection` of a `Polytope` onto the smallest core that holds the row's variables, or None if none does.

    Like `Polytope.project`, it raises `LimitError` if that has too many variables.

    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=2))
    >>> core_projection(polytope, Row({Y(("A", "B")): 1, Y(("C", "B")): 1}, ">=", 2)).title
    'projection of the printed polytope onto x, y on the cut out of {A, C}'
    """
    variables, nodes = polytope.row(row).terms, set(polytope.instance.virtual_nodes)
    arcs = {variable.arc for variable in variables} or set(polytope.instance.virtual_arcs[:1])
    tails, heads = {u for u, _ in arcs}, {v for _, v in arcs}
    if not arcs or tails & heads or any(isinstance(variable, Z) for variable in variables):
        return None
    if len(arcs) == 1:
        return polytope.project(arc=arcs.pop())
    # A cut has the fewest arcs when the free nodes all join its larger side.
    return polytope.project(side=nodes - heads if len(tails) > len(heads) else tails)


def lemma(projection: InstancePolytope, row: Row) -> str | None:
    """The lemma by which the row is a facet of `projection` if and only if it is one of the whole polytope, or None.

    It lists nothing, and needs no dimension: under "Lemma 1" the projection and the polytope are both
    full-dimensional, and "Lemma 2", for two virtual nodes, holds whatever their equations are. Only the verdict
    carries over. A face that is no facet may lack more dimensions in the polytope than in the projection.

    >>> import cmlnd
    >>> polytope = cmlnd.Polytope(cmlnd.complete_instance(3, [4, 4, 4], subbands=2))
    >>> row = cmlnd.Cutset({"A"}).row(polytope.instance)
    >>> lemma(polytope.project(side={"A"}), row), lemma(polytope.project(side={"A"}, summed=True), row)
    ('Lemma 1', None)
    """
    instance, arcs = projection.instance, _core(projection)
    nodes, subbands = instance.virtual_nodes, len(instance.subbands)
    if not arcs or not all(arc in instance.fibres for arc in permutations(nodes, 2)):
        return None
    if bin_count([demand.value for demand in instance.demands], instance.capacity) > subbands:
        return None
    if len(nodes) == 2:
        return None if _may_bound_one_y(projection, row) else "Lemma 2"
    if len(arcs) == 1:
        enough = len(nodes) > 3 or (projection.kind == "printed" and subbands > 1)
    else:
        enough = 2 not in (len({u for u, _ in arcs}), len({v for _, v in arcs}))
    return "Lemma 1" if enough or can_spare_a_subband(instance) else None


def can_spare_a_subband(instance: Instance) -> bool:
    """Case (a) of Lemma 1: there are two subbands or more, and the demands but the largest leave one empty."""
    rest = sorted(demand.value for demand in instance.demands)[:-1]
    return len(instance.subbands) > max(bin_count(rest, instance.capacity), 1)


def _core(projection: InstancePolytope) -> Collection[Arc]:
    """The arcs of the core whose x and y are the axes, or none if the axes are anything else."""
    if any(len(axis) != 1 for axis in projection._axes):
        return ()
    variables, (demands, _, subbands, _) = [added[0] for added in projection.sums], projection.space.shape
    arcs = {variable.arc for variable in variables}
    tails, heads = {u for u, _ in arcs}, {v for _, v in arcs}
    is_cut = heads == set(projection.instance.virtual_nodes) - tails and len(arcs) == len(tails) * len(heads)
    each_once = len({axis[0] for axis in projection._axes}) == len(variables) == len(arcs) * subbands * (demands + 1)
    has_z = any(isinstance(variable, Z) for variable in variables)
    return arcs if (len(arcs) == 1 or is_cut) and each_once and not has_z else ()


def _may_bound_one_y(projection: InstancePolytope, row: Row) -> bool:
    """Whether the row could be y_ew ≤ 1 but for the equations Σ_w x_kew = 1, which is the exception of Lemma 2."""
    (written,) = projection._in_model_variables([projection.row(row)])
    terms = written.expanded(projection.space).terms
    flows = Row({variable: c for variable, c in terms.items() if isinstance(variable, X)}, "<=", 0)
    return sum(isinstance(variable, Y) for variable in terms) == 1 and flows.summed(projection.space) is not None
