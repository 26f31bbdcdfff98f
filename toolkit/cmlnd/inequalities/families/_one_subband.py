"""What cliques and covers share."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

from cmlnd.exact.inequality import Inequality
from cmlnd.exact.row import Row
from cmlnd.inequalities.indices import as_arc, demand_values, require_arc
from cmlnd.inequalities.space import X, Y
from cmlnd.problem import Arc, Instance


@dataclass(frozen=True, init=False)
class OneSubband(Inequality):
    """Only so many of `demands` ride `subband` of `arc`, and none unless it is installed."""

    arc: Arc
    subband: int
    demands: frozenset[int]

    def __init__(self, arc: Arc, subband: int, demands: Iterable[int]) -> None:
        vars(self).update(arc=as_arc(arc), subband=subband, demands=frozenset(demands))

    @abstractmethod
    def _most(self) -> int:
        """How many of the demands the subband may hold."""

    def row(self, instance: Instance) -> Row:
        require_arc(instance, self.arc, self.subband)
        demand_values(instance, self.demands)
        riders = {X(k, self.arc, self.subband): 1 for k in sorted(self.demands)}
        return Row({**riders, Y(self.arc, self.subband): -self._most()}, "<=", 0)
