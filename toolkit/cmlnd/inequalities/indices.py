"""The sides, arcs and demands that pick a member out of a family, checked against an instance."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.problem import Arc, Instance, Node
from cmlnd.problem.instance import node_name


def as_side(nodes: Iterable[Node]) -> frozenset[Node]:
    return frozenset(node_name(node, "the side") for node in ([nodes] if isinstance(nodes, str) else nodes))


def as_arc(arc: Iterable[Node]) -> Arc:
    ends = () if isinstance(arc, str) or not isinstance(arc, Iterable) else tuple(arc)
    if len(ends) != 2:
        raise InputError(f"an arc is a pair of nodes such as ('A', 'B'), not {excerpt(arc)}")
    return node_name(ends[0], "the arc"), node_name(ends[1], "the arc")


def require_roadms(instance: Instance, nodes: Iterable[Node]) -> None:
    for node in sorted(nodes):
        if node not in instance.virtual_nodes:
            if node in instance.nodes:
                raise InputError(f"node {node!r} has no ROADM, so it is not in the virtual layer")
            raise unknown("node", node, instance.virtual_nodes)


def require_arc(instance: Instance, arc: Arc, subband: int = 1) -> None:
    require_roadms(instance, arc)
    if arc[0] == arc[1]:
        raise InputError(f"an arc joins two different nodes, not {arc[0]!r} to itself")
    if subband not in instance.subbands:
        have = len(instance.subbands)
        raise InputError(f"there is no subband {excerpt(subband)}: the instance has {have}, counted from 1")


def cut_arcs(instance: Instance, side: frozenset[Node]) -> list[Arc]:
    """The paper's δ⁺(T) in the virtual layer."""
    require_roadms(instance, side)
    inside = [node for node in instance.virtual_nodes if node in side]
    outside = [node for node in instance.virtual_nodes if node not in side]
    if not inside or not outside:
        raise InputError("the side of a cut must hold some of the virtual nodes, but not all")
    return [(u, v) for u in inside for v in outside]


def require_design_arcs(instance: Instance, arcs: frozenset[Arc], allowed: Iterable[Arc], fault: str) -> None:
    for arc in sorted(arcs.difference(allowed)):
        require_arc(instance, arc)
        raise InputError(f"the design arc {':'.join(arc)} {fault}")


def demand_values(instance: Instance, demands: Iterable[int]) -> list[Fraction]:
    values = [instance.demand(k).value for k in demands]
    if not values:
        raise InputError("the inequality needs at least one demand")
    return values
