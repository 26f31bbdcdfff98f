"""Instances from networkx graphs and pandas frames."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from cmlnd._text import count
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, exact
from cmlnd.problem.instance import Instance, Node, node_name

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_ENDS = (("source", "origin", "from"), ("target", "destination", "to"))


def from_networkx(
    graph: nx.Graph,
    demands: Iterable[Sequence[Any]] | pd.DataFrame,
    capacity: Number,
    subband_costs: Iterable[Number],
    *,
    cost: str = "cost",
    virtual_nodes: Iterable[Node] | None = None,
) -> Instance:
    """An instance on a networkx graph.

    Parallel and opposite edges become one link at the lowest of their costs, loops are left out, and the instance's
    notes say so.

    Parameters
    ----------
    graph : networkx.Graph
        The physical layer G2. Its name and the node attribute `pos` are read too.
    demands : iterable of (origin, destination, value), or DataFrame
        The commodities K. A frame has the columns that `from_frames` takes.
    capacity : number
        The capacity C of a subband.
    subband_costs : iterable of numbers
        The cost c(w) of each subband.
    cost : str
        The edge attribute that holds a fibre's cost. An edge without it costs 1.
    virtual_nodes : iterable of str, optional
        The nodes V1 that have a ROADM; by default all.

    Examples
    --------
    >>> import networkx as nx
    >>> from_networkx(nx.cycle_graph("ABCD"), [("A", "C", 4)], 10, [20, 30])
    <Instance: 4 nodes, 4 links, 1 demand, 2 subbands of capacity 10>
    """
    if not hasattr(graph, "edges"):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
    links, notes = _merged(graph.edges(data=cost, default=1))
    return Instance(
        graph.nodes,
        links,
        _demand_rows(demands),
        capacity,
        subband_costs,
        virtual_nodes=virtual_nodes,
        positions={node: pos for node, pos in graph.nodes(data="pos") if pos is not None},
        name=str(graph.name),
        notes=notes,
    )


def from_frames(
    links: pd.DataFrame,
    demands: pd.DataFrame,
    capacity: Number,
    subband_costs: Iterable[Number],
    *,
    virtual_nodes: Iterable[Node] | None = None,
    name: str = "",
) -> Instance:
    """An instance from two pandas frames. Links are merged as in `from_networkx`.

    Parameters
    ----------
    links : DataFrame
        The physical layer G2, in the columns `source`, `target` and optionally `cost` (default 1).
    demands : DataFrame
        The commodities K, in the columns `origin`, `destination` and `value`.
    capacity : number
        The capacity C of a subband.
    subband_costs : iterable of numbers
        The cost c(w) of each subband.
    virtual_nodes : iterable of str, optional
        The nodes V1 that have a ROADM; by default all.
    name : str
        The instance's name.

    Examples
    --------
    >>> import pandas as pd
    >>> links = pd.DataFrame({"source": ["A", "B"], "target": ["B", "C"]})
    >>> demands = pd.DataFrame({"origin": ["A"], "destination": ["C"], "value": [4]})
    >>> from_frames(links, demands, 10, [20, 30])
    <Instance: 3 nodes, 2 links, 1 demand, 2 subbands of capacity 10>
    """
    sources, targets = (_column(links, names, "links") for names in _ENDS)
    costs = _column(links, ("cost",), "links", default=[1] * len(sources))
    merged, notes = _merged(zip(sources, targets, costs))
    nodes = list(dict.fromkeys(node_name(node, "links") for ends in zip(sources, targets) for node in ends))
    rows = _demand_rows(demands)
    return Instance(nodes, merged, rows, capacity, subband_costs, virtual_nodes=virtual_nodes, name=name, notes=notes)


def _demand_rows(demands: Any) -> Iterable[Sequence[Any]]:
    if not hasattr(demands, "columns"):
        return demands
    return zip(*(_column(demands, names, "demands") for names in (*_ENDS, ("value", "demand", "traffic"))))


def _column(frame: pd.DataFrame, names: Sequence[str], what: str, default: list[Any] | None = None) -> list[Any]:
    if not hasattr(frame, "columns"):
        raise InputError(f"the {what} must be a DataFrame, not {type(frame).__name__}")
    matches = [column for column in frame.columns if str(column).strip().lower() in names]
    if len(matches) == 1:
        return list(frame[matches[0]].to_numpy())
    if not matches and default is not None:
        return default
    raise InputError(f"the {what} need one column named {' or '.join(names)}, but have {list(frame.columns)}")


def _merged(edges: Iterable[tuple[Any, Any, Any]]) -> tuple[list[tuple[Node, Node, Number]], list[str]]:
    cheapest: dict[frozenset[Node], tuple[Node, Node, Any]] = {}
    loops = repeats = 0
    for number, (source, target, value) in enumerate(edges, 1):
        u, v = node_name(source, f"link {number}"), node_name(target, f"link {number}")
        cost, pair = exact(value, f"the cost of link {number}"), frozenset((u, v))
        loops += u == v
        repeats += pair in cheapest
        if u != v and (pair not in cheapest or cost < cheapest[pair][2]):
            cheapest[pair] = (u, v, cost)
    notes = [f"merged {count(repeats, 'parallel or opposite edge')}, keeping the lowest cost"] if repeats else []
    notes += [f"ignored {count(loops, 'edge')} from a node to itself"] if loops else []
    return list(cheapest.values()), notes
