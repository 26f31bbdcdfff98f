"""Simple reasons why an instance has no design, each proved exactly."""

from collections.abc import Callable, Collection, Iterator

import networkx as nx

from cmlnd._text import count
from cmlnd.exact.numbers import common_unit
from cmlnd.problem import Instance, Node
from cmlnd.problem.packing import bin_bound

_ALL_CUTS_UP_TO = 6  # nodes
_BRIDGE_WORK = 20_000  # bridges × nodes: each bridge takes a search of the whole network


def simple_cause(instance: Instance, give_up: Callable[[], bool]) -> str | None:
    """A demand with no fibre path, or a cut with too few fibres. None does not mean that there is a design."""
    graph = nx.Graph(list(instance.fibres))
    graph.add_nodes_from(instance.nodes)
    component = {node: i for i, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    for k, (origin, destination, _) in enumerate(instance.demands, 1):
        if component[origin] != component[destination]:
            return f"no fibre path leads from {origin!r} to {destination!r}, as demand {k} needs"

    unit = common_unit(demand.value for demand in instance.demands)
    room, subbands = int(instance.capacity / unit), len(instance.subbands)
    traffic = [(origin, destination, int(value / unit)) for origin, destination, value in instance.demands]
    for side in _sides(graph):
        if len(traffic) <= subbands or give_up():
            break
        fibres = sum(v not in side for u in side for v in graph[u])
        leaving = [size for u, v, size in traffic if u in side and v not in side]
        entering = [size for u, v, size in traffic if v in side and u not in side]
        for way, sizes in (("leaving", leaving), ("entering", entering)):
            if len(sizes) > fibres * subbands and (needed := bin_bound(sizes, room)) > fibres * subbands:
                return (
                    f"the demands {way} {_names(side)} need {needed} lightpaths, but that cut has "
                    f"{count(fibres, 'fibre')} with {count(subbands, 'subband')} each"
                )
    return None


def _sides(graph: nx.Graph) -> Iterator[Collection[Node]]:
    """Single nodes, then what each bridge cuts off, then in a tiny network every other cut."""
    yield from ({node} for node in graph)
    inner = [(u, v) for u, v in nx.bridges(graph) if graph.degree[u] > 1 and graph.degree[v] > 1]
    for u, v in inner[: _BRIDGE_WORK // len(graph)]:
        rest = nx.restricted_view(graph, [], [(u, v)])
        yield min(nx.node_connected_component(rest, u), nx.node_connected_component(rest, v), key=len)
    if len(graph) <= _ALL_CUTS_UP_TO:
        for mask in range(1, 2 ** (len(graph) - 1)):
            yield {node for i, node in enumerate(graph) if mask >> i & 1}


def _names(side: Collection[Node]) -> str:
    return "{" + ", ".join(sorted(side)[:8]) + (", …}" if len(side) > 8 else "}")
