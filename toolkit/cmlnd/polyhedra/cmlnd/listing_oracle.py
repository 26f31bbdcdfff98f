"""An oracle with no solver, for a polytope that is too large to list: it lists one small projection after another."""

from __future__ import annotations

from collections.abc import Sequence

from cmlnd.errors import SolverError
from cmlnd.exact.sparse import Constraint, Sparse
from cmlnd.polyhedra.cmlnd.design_points import DesignPoints
from cmlnd.polyhedra.cmlnd.wavelengths import WavelengthAssignment, members


class ListingOracle(DesignPoints):
    method = "listing"

    def find(self, rows: Sequence[Constraint]) -> Sparse | None:
        """Settle the z that `rows` name, then each subband of each arc, to values that the list shows can go on."""
        named = sorted({index for row in rows for index in row.terms if index >= self.z_start})
        fixed = Constraint({}, 0)  # only the values that are settled so far satisfy it
        for group in (named, *(range(slot, self.z_start, self.slots) for slot in range(self.slots))):
            if not len(options := self.listed([*rows, fixed], [{index: 1} for index in group], self.budget)):
                return None
            values = options[options.sum(axis=1).argmin()].tolist()
            fixed = Constraint(fixed.terms | {j: 1 - 2 * v for j, v in zip(group, values)}, fixed.bound - sum(values))
        point = {index: 1 for index, c in fixed.terms.items() if c < 0}
        self._lay_all(point, {index for index in named if index not in point})
        if not self.contains(point):
            raise SolverError("a point that was built from the lists fails the exact check")
        return point

    def _lay_all(self, point: Sparse, barred: set[int]) -> None:
        """Give each installed subband a fibre path, with the z of `point` kept at 1 and those `barred` at 0."""
        (_, installed, fibres_of), layer = self._parts(point), WavelengthAssignment(self.polytope.space, self.budget)
        for w in range(self.subbands):
            slots, closed = range(w, self.slots, self.subbands), {}
            for slot in installed.intersection(slots):
                others = {a for other in slots if other != slot for a in fibres_of[other]}
                fibres = (a for a in range(len(self.fibres)) if a in others or self._z(slot, a) in barred)
                closed[slot // self.subbands] = sum(1 << a for a in fibres)
            for e, path in layer.paths(closed).items():
                point.update((self._z(e * self.subbands + w, a), 1) for a in members(path))
