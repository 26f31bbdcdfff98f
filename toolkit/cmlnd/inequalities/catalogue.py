"""The families that ship with the toolkit. Each is a module of `families/` and a class in it."""

from pkgutil import resolve_name

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row

__all__ = ["NEW_FAMILIES", "PAPER_FAMILIES", "Inequality", "Row"]


def _families(*names: str) -> tuple[type[Inequality], ...]:
    return tuple(resolve_name(f"cmlnd.inequalities.families.{name}") for name in names)


#: The paper's families, in the order in which its section 4.1 separates them.
PAPER_FAMILIES = _families(
    "min_set:MinSetI",
    "cutset:Cutset",
    "flow_cutset:FlowCutset",
    "clique:Clique",
    "cover:Cover",
    "min_set:MinSetII",
)

#: Families that the paper lacks, generalised from facets of projections.
NEW_FAMILIES = _families(
    "weighted_min_set:WeightedMinSet",
    "packing_cutset:PackingCutset",
    "forest:Forest",
    "packing_metric:PackingMetric",
)
