"""The checked options of a solve."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import Any

from cmlnd._text import excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.exact.inequality import as_inequality, is_family
from cmlnd.exact.numbers import as_float, whole
from cmlnd.inequalities import PAPER_FAMILIES, Inequality
from cmlnd.inequalities.catalogue import NEW_FAMILIES

METHODS = ("auto", "paper", "basic", "compact", "heuristic")
EXTENSIONS = ("aggregation", "annealing", "count-branching", "tailing-off")

Cut = Inequality | type[Inequality]


@dataclass(frozen=True)
class Settings:
    """See `solve`. Where they apply, `families` and `extensions` end up as the names in use, in their order."""

    method: str = "auto"
    time_limit: float | None = None
    gap_limit: float = 0.0
    node_limit: int | None = None
    threads: int = 1
    seed: int = 0
    families: tuple[str, ...] | None = None
    cuts: tuple[Cut, ...] = ()
    scip_cuts: bool = True
    extensions: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        one_of("method", self.method, METHODS)
        if self.time_limit is not None:
            limit = _not_negative(self.time_limit, "the time limit")
            vars(self)["time_limit"] = limit if limit < 1e15 else None
        if _not_negative(self.gap_limit, "the gap limit") > 1:
            raise InputError(f"the gap limit is a fraction from 0 to 1 (0.05 is 5%), not {excerpt(self.gap_limit)}")
        if self.node_limit is not None:
            whole(self.node_limit, "the node limit", 1)
        if whole(self.threads, "the number of threads", 1) > 64:
            raise InputError(f"the number of threads must be at most 64, not {self.threads}")
        if whole(self.seed, "the seed") >= 2**30:
            raise InputError(f"the seed must be below 2^30, not {self.seed}")
        vars(self).update(families=self._families(), cuts=self._cuts(), extensions=self._extensions())

    def describe(self) -> dict[str, Any]:
        """The settings as plain data, with a user's cuts by their family's name."""
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()}
        return {**plain, "cuts": [cut.family for cut in self.cuts]}

    def _families(self) -> tuple[str, ...] | None:
        if self.method != "paper":
            if self.families is not None:
                raise InputError(
                    f"families are switched on in the method 'paper', not {self.method!r}; use cuts instead"
                )
            return None
        chosen = _several(PAPER_FAMILIES if self.families is None else self.families)
        known = [family.family for family in (*PAPER_FAMILIES, *NEW_FAMILIES)]
        names = [one_of("family", getattr(family, "family", family), known) for family in chosen]
        return tuple(name for name in known if name in names)

    def _extensions(self) -> tuple[str, ...] | None:
        if self.method not in ("paper", "basic"):
            if self.extensions is not None:
                raise InputError(f"extensions are for the methods 'paper' and 'basic', not {self.method!r}")
            return None
        chosen = _several(EXTENSIONS if self.extensions is None else self.extensions)
        names = [one_of("extension", name, EXTENSIONS) for name in chosen]
        return tuple(name for name in EXTENSIONS if name in names)

    def _cuts(self) -> tuple[Cut, ...]:
        cuts = tuple(cut if is_family(cut) else as_inequality(cut) for cut in _several(self.cuts))
        if cuts and self.method in ("basic", "heuristic"):
            raise InputError(f"the method {self.method!r} takes no cuts; use 'paper', 'compact' or 'auto'")
        return cuts


def _several(items: Any) -> tuple[Any, ...]:
    return tuple(items) if hasattr(type(items), "__iter__") and not isinstance(items, str) else (items,)


def _not_negative(value: object, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not as_float(value) >= 0:
        raise InputError(f"{what} must be a number that is not negative, not {excerpt(value)}")
    return as_float(value)
