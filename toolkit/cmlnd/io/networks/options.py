"""Options that supply what a file lacks, and turn a draft into an instance."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Literal

from cmlnd._text import count, excerpt, some
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, amount, positive, require_at_most, spell, whole
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft, DraftDemand, priced
from cmlnd.io.networks.lengths import lengths
from cmlnd.problem import Instance, Link, Node, limits
from cmlnd.problem.instance import node_name
from cmlnd.problem.recipes import DEFAULT_SUBBANDS, DEFAULT_UNIT_COST, largest_demands, paper_costs, random_demands

SNDLIB_DEMANDS = 10
RANDOM_CAPACITY = 100


@dataclass(frozen=True)
class Options:
    """See `read`."""

    demands: int | Literal["all"] | None = None
    seed: int | None = None
    scale: Number | None = None
    split: bool = False
    capacity: Number | None = None
    subbands: int | None = None
    unit_cost: Number | None = None
    subband_costs: Iterable[Number] | None = None
    fibre_cost: Number | None = None
    cost_per_km: Number | None = None
    virtual_nodes: Iterable[Node] | None = None
    default_length: Number | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.demands, Integral | None) and not (
            isinstance(self.demands, str) and self.demands == "all"
        ):
            shown = " ".join(excerpt(self.demands, 200).split())
            raise InputError(
                f"the number of demands must be whole or 'all', not {shown:.60}; a demand file is a source"
            )
        if isinstance(self.virtual_nodes, Iterable) and not isinstance(self.virtual_nodes, str):
            vars(self)["virtual_nodes"] = [node_name(node, "virtual nodes") for node in self.virtual_nodes]
        elif self.virtual_nodes is not None:
            raise InputError(f"the virtual nodes must be a list, not {excerpt(self.virtual_nodes)}")

    def apply(self, draft: Draft) -> Instance:
        notes = list(draft.notes)
        if not draft.links and not draft.strict:
            raise located(draft.file, "there are no links; give a topology file as well")
        capacity = draft.capacity if self.capacity is None else positive(self.capacity, "the capacity")
        if capacity is None and draft.strict:
            raise located(draft.file, "the key 'capacity' is missing; add it, or give the capacity as an option")
        if capacity == 0:
            raise located(draft.file, "the capacity must be positive, not 0")
        if self.seed is not None and capacity is None:
            capacity = Fraction(RANDOM_CAPACITY)
            notes.append(f"assumed a capacity of {RANDOM_CAPACITY}")
        demands, label = self._chosen(draft, capacity, notes)
        if self.scale is not None:
            factor = positive(self.scale, "the scale")
            demands = [demand._replace(value=demand.value * factor) for demand in demands]
            notes.append(f"multiplied the demands by {spell(factor)}")
        if capacity is None:
            capacity = 2 * max(demand.value for demand in demands)
            notes.append(f"assumed a capacity of {spell(capacity)}, twice the largest demand")
        demands = _split(demands, capacity, notes) if self.split else _fitting(demands, capacity)
        links, costs = self._links(draft, notes), self._subband_costs(draft, notes)
        with at(draft.file):
            return Instance(
                draft.nodes.keys(),
                links,
                [demand[:3] for demand in demands],
                capacity,
                costs,
                virtual_nodes=draft.virtual_nodes if self.virtual_nodes is None else self.virtual_nodes,
                positions=draft.positions,
                name="-".join(filter(None, [draft.name, label])),
                notes=notes,
            )

    def _chosen(self, draft: Draft, capacity: Fraction | None, notes: list[str]) -> tuple[list[DraftDemand], str]:
        """The demands, and what the choice adds to the instance's name."""
        total = len(draft.demands)
        if self.demands is None:
            number = SNDLIB_DEMANDS if draft.from_sndlib or self.seed is not None else None
        elif self.demands == "all":
            number = total if draft.from_sndlib or self.seed is not None else None
        else:
            number = whole(self.demands, "the number of demands", 1)
        if self.seed is not None and number and capacity:
            ends = list(self.virtual_nodes or draft.virtual_nodes or draft.nodes)
            if len(ends) < 2:
                raise located(draft.file, "random demands need two nodes with a ROADM")
            drawn = random_demands(ends, number, capacity, f"{draft.name}/{number}/{whole(self.seed, 'the seed')}")
            notes.append(
                f"drew {count(number, 'random demand')}" + (f" in place of the {total:,} read" if total else "")
            )
            return [DraftDemand(*demand, draft.file) for demand in drawn], f"random{number}-s{self.seed}"
        if not total and not draft.strict:
            raise located(draft.file, "there are no demands; give a demand file as well, or ask for random demands")
        if number is None or (number >= total and draft.strict):
            return draft.demands, ""
        chosen = largest_demands(draft.demands, number)
        if number < total:
            notes.append(f"kept the {number:,} largest of {total:,} demands{'' if self.demands else ', by default'}")
        return chosen, f"top{len(chosen)}"

    def _subband_costs(self, draft: Draft, notes: list[str]) -> Iterable[Number]:
        if self.subband_costs is not None:
            if self.unit_cost is not None or self.subbands is not None:
                raise InputError("give either the subband costs, or the number of subbands and the unit cost")
            return self.subband_costs
        own = draft.subband_costs
        if own is not None and self.unit_cost is None:
            if self.subbands is None:
                return own
            if whole(self.subbands, "the number of subbands", 1) <= len(own):
                notes.append(f"kept the first {self.subbands} of {count(len(own), 'subband')}")
                return own[: self.subbands]
            if own and own == paper_costs(len(own), own[0] / 2):
                return paper_costs(self.subbands, own[0] / 2)
            raise located(draft.file, f"it prices only {count(len(own), 'subband')}; give subband costs or a unit cost")
        if draft.strict and self.subbands is None and self.unit_cost is None:
            raise located(draft.file, "the key 'subband_costs' is missing; add it, or give the costs as an option")
        costs = paper_costs(
            len(own or range(DEFAULT_SUBBANDS)) if self.subbands is None else self.subbands,
            DEFAULT_UNIT_COST if self.unit_cost is None else amount(self.unit_cost, "the unit cost"),
        )
        if self.unit_cost is None or self.subbands is None:
            notes.append(f"assumed {count(len(costs), 'subband')} costing {some([spell(cost) for cost in costs])}")
        return costs

    def _links(self, draft: Draft, notes: list[str]) -> list[Link]:
        default = None if self.default_length is None else amount(self.default_length, "the default length")
        if self.cost_per_km is not None:
            base = amount(0 if self.fibre_cost is None else self.fibre_cost, "the fibre cost")
            rate = amount(self.cost_per_km, "the cost per km")
            kms = lengths(draft, draft.links, default, notes)
            return [Link(*link[:2], base + rate * km) for link, km in zip(draft.links, kms)]
        if self.fibre_cost is not None:
            return [Link(*link[:2], amount(self.fibre_cost, "the fibre cost")) for link in draft.links]
        costs = {link[:2]: link.cost for link in draft.links}
        if rated := [link for link in draft.links if link.cost_per_km is not None]:
            for link, km in zip(rated, lengths(draft, rated, default, notes)):
                costs[link[:2]] = priced(link.cost, link.cost_per_km or Fraction(0), km)
        if not draft.strict and (unpriced := sum(cost is None for cost in costs.values())):
            unused = "; give a cost per km to use the lengths" if any(link.length for link in draft.links) else ""
            notes.append(f"assumed a fibre cost of 1 on {count(unpriced, 'link')}{unused}")
        return [Link(*ends, Fraction(1) if cost is None else cost) for ends, cost in costs.items()]


def _fitting(demands: list[DraftDemand], capacity: Fraction) -> list[DraftDemand]:
    if over := [demand for demand in demands if demand.value > capacity]:
        origin, destination, value, location, _ = max(over, key=lambda demand: demand.value)
        raise located(
            location,
            f"the demand of {spell(value)} from {origin!r} to {destination!r} is above the capacity {spell(capacity)}"
            f"{f', like {len(over) - 1:,} more' if over[1:] else ''}; "
            "raise the capacity (--capacity), scale the demands down (--scale) or split them (--split)",
        )
    return demands


def _split(demands: list[DraftDemand], capacity: Fraction, notes: list[str]) -> list[DraftDemand]:
    total = sum(-(-demand.value // capacity) for demand in demands)
    require_at_most(total, limits.MAX_DEMANDS, "demands after splitting")
    parts = []
    for demand in demands:
        full, rest = divmod(demand.value, capacity)
        parts += [demand._replace(value=capacity)] * full + ([demand._replace(value=rest)] if rest else [])
    if over := sum(demand.value > capacity for demand in demands):
        pieces = total - len(demands) + over
        notes.append(f"split {count(over, 'demand')} above the capacity into {pieces:,}: full subbands, then the rest")
    return parts
