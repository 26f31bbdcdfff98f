"""Instances made by recipe: the paper's, on SNDlib's networks, and tiny complete ones."""

import random
from collections.abc import Iterable, Sequence
from fractions import Fraction
from importlib.resources import files
from itertools import combinations
from string import ascii_uppercase
from typing import Any, Literal

import topohub

from cmlnd._text import as_list, count, unknown
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, exact, require_at_most, spell, whole
from cmlnd.problem import limits
from cmlnd.problem.instance import Demand, Instance, Node

DEFAULT_SUBBANDS = 5
DEFAULT_UNIT_COST = 10


def sndlib_names() -> list[str]:
    """The names that `sndlib` takes.

    Examples
    --------
    >>> "polska" in sndlib_names()
    True
    """
    return sorted(f.name[:-5] for f in (files(topohub) / "data/sndlib").iterdir() if f.name.endswith(".json"))


def sndlib(
    name: str,
    *,
    demands: int | Literal["all"] = 10,
    seed: int | None = None,
    capacity: Number | None = None,
    subbands: int = DEFAULT_SUBBANDS,
    unit_cost: Number = DEFAULT_UNIT_COST,
) -> Instance:
    """An instance on an SNDlib network, with its largest demands or with random ones. A fibre costs 1.

    Parameters
    ----------
    name : str
        The network: one of `cmlnd.problem.sndlib_names()`.
    demands : int or "all"
        How many demands to take; "all" is as many as the network has.
    seed : int, optional
        With a seed, the demands are random, with values in (0.2 C, C].
    capacity : number, optional
        The capacity C of a subband. It defaults to twice the largest demand, or to 100 for random demands.
    subbands : int
        The number of subbands, |W|.
    unit_cost : number
        Subband w costs (1 + w) × `unit_cost`.

    Examples
    --------
    >>> sndlib("polska", demands=14)
    <Instance 'polska-top14': 12 nodes, 18 links, 14 demands, 5 subbands of capacity 396>
    """
    network = str(name).strip().lower().replace("_", "-")
    if network not in sndlib_names():
        raise unknown("SNDlib network", name, sndlib_names())
    graph = topohub.get(f"sndlib/{network}", use_names=True)
    nodes = [node["id"] for node in graph["nodes"]]
    traffic = [Demand(u, v, exact(value)) for u, row in graph["graph"]["demands"].items() for v, value in row.items()]
    number = len(traffic) if demands == "all" else whole(demands, "the number of demands", 1)
    if seed is None:
        chosen = largest_demands(traffic, number)
        size = 2 * chosen[0].value if capacity is None else exact(capacity, "the capacity")
        label, note = f"top{len(chosen)}", f"the {len(chosen)} largest of its {len(traffic)} demands"
    else:
        size = exact(100 if capacity is None else capacity, "the capacity")
        chosen = random_demands(nodes, number, size, f"{network}/{number}/{whole(seed, 'the seed')}")
        label, note = f"random{number}-s{seed}", count(number, "random demand")
    costs = paper_costs(subbands, unit_cost)
    return Instance(
        nodes,
        [(edge["source"], edge["target"]) for edge in graph["edges"]],
        chosen,
        size,
        costs,
        positions={node["id"]: node["pos"] for node in graph["nodes"]},
        name=f"{network}-{label}",
        notes=[
            f"SNDlib's {network} with {note}, capacity {spell(size)}, "
            f"subband costs {', '.join(map(spell, costs))} and fibre cost 1"
        ],
    )


def complete_instance(
    nodes: int, demands: Iterable[Number | Sequence[Any]], *, subbands: int, capacity: Number = 10
) -> Instance:
    """The setting of the theorems: both layers are complete. Subband w costs 10 (1 + w), and a fibre 1.

    Parameters
    ----------
    nodes : int
        The number of nodes, from 2 to 26. They are named A, B, …
    demands : iterable
        Each is (origin, destination, value), or a bare value for a demand from A to B.
    subbands : int
        The number of subbands, |W|.
    capacity : number
        The capacity C of a subband.

    Examples
    --------
    >>> complete_instance(3, [4, 4, ("B", "C", 2)], subbands=3).demands[2]
    Demand(origin='B', destination='C', value=Fraction(2, 1))
    """
    if whole(nodes, "the number of nodes", 2) > len(ascii_uppercase):
        raise InputError(f"a complete instance has at most {len(ascii_uppercase)} nodes, not {nodes}")
    names = list(ascii_uppercase[:nodes])
    demands = as_list(demands, "the demands", "[4, 4, ('B', 'C', 2)]")
    triples = [demand if isinstance(demand, tuple | list) else ("A", "B", demand) for demand in demands]
    return Instance(names, combinations(names, 2), triples, capacity, paper_costs(subbands))


def paper_costs(subbands: int = DEFAULT_SUBBANDS, unit_cost: Number = DEFAULT_UNIT_COST) -> list[Fraction]:
    """The paper's c(w) = (1 + w) c."""
    require_at_most(whole(subbands, "the number of subbands", 1), limits.MAX_SUBBANDS, "subbands")
    return [(1 + w) * exact(unit_cost, "the unit cost") for w in range(1, subbands + 1)]


def largest_demands(demands: Iterable[Any], number: int) -> list[Any]:
    """The `number` largest, of `Demand`s or a file's, with ties settled by origin and then destination."""
    return sorted(demands, key=lambda d: (-d.value, d.origin, d.destination))[:number]


def random_demands(nodes: Iterable[Node], number: int, capacity: Fraction, seed: str) -> list[Demand]:
    """Demands between random nodes, each 21 to 100 hundredths of the capacity."""
    require_at_most(number, limits.MAX_DEMANDS, "demands")
    rng, names = random.Random(seed), sorted(nodes)
    demands = []
    for _ in range(number):
        origin, destination = rng.sample(names, 2)
        demands.append(Demand(origin, destination, capacity * rng.randint(21, 100) / 100))
    return demands
