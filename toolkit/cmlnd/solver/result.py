"""What a solve returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cmlnd._text import count, html_card
from cmlnd.exact.numbers import spell
from cmlnd.problem import Instance, Solution

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """One moment of a run.

    Parameters
    ----------
    seconds
        Since the solve began.
    lower_bound, upper_bound
        The best bound so far, and the cost of the best design. Each is None until there is one.
    tree_nodes
        The nodes of the search tree that were processed.
    cuts
        The number of cuts that each family has added.

    Examples
    --------
    >>> Progress(1.5, 90.0, 100.0, 7, {"cutset": 3}).gap
    0.1
    """

    seconds: float
    lower_bound: float | None
    upper_bound: float | None
    tree_nodes: int
    cuts: Mapping[str, int]

    @property
    def gap(self) -> float | None:
        """(upper bound − lower bound) / upper bound."""
        return _gap(self.lower_bound, self.upper_bound)


class TreeNode(NamedTuple):
    """A node of the search tree that was processed.

    Parameters
    ----------
    number, parent
        Its own number, and its parent's; None for a root.
    lower_bound
        On the cost of its designs, and at most the best cost then known. None if it has no design.
    branch
        The bound that sets it apart from its parent, as text.

    Examples
    --------
    >>> import cmlnd
    >>> cmlnd.solve(cmlnd.small_instance("three-fours")).tree
    (TreeNode(number=1, parent=None, lower_bound=52.0, branch=''),)
    """

    number: int
    parent: int | None
    lower_bound: float | None
    branch: str


@dataclass(frozen=True, repr=False)
class Result:
    """The answer of a solve, and how it got there.

    Parameters
    ----------
    instance, method
        What was solved, and how.
    status
        "optimal", "feasible" (stopped with a design), "infeasible" or "unknown" (stopped without one).
    solution
        The best design, checked in exact arithmetic, or None.
    lower_bound, root_bound
        No design costs less: the bound at the end, and before the first branching. Each is rounded up to a cost that
        a design can have, and then down to a float.
    tree_nodes, seconds
        The nodes of the search tree that were processed, and the time taken.
    cuts, separation_seconds
        By family: the cuts added, and the time spent looking for them.
    history
        The moments at which a bound moved. `trace` is the same as a table.
    tree
        The first 2,000 nodes of the search.
    stopped
        What ended the run early: "time limit", "gap limit", "node limit", "interrupted", or "precision limit" where
        SCIP's proof fell short of its own design's exact cost.
    cause
        Why the instance is infeasible.
    settings
        The options of the solve, as plain data.
    rests_on_solver
        The steps of the proof of the bound, or of "infeasible", for which there is only the word of a floating-point
        MIP on SCIP. If it is empty, exact arithmetic proved all.

    Examples
    --------
    >>> import cmlnd
    >>> result = cmlnd.solve(cmlnd.small_instance("three-fours"))
    >>> result.status, result.objective, result.gap
    ('optimal', 52.0, 0.0)
    """

    instance: Instance
    method: str
    status: Status
    solution: Solution | None
    lower_bound: float | None
    root_bound: float | None
    tree_nodes: int
    seconds: float
    cuts: Mapping[str, int] = field(default_factory=dict)
    separation_seconds: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Progress, ...] = ()
    tree: tuple[TreeNode, ...] = ()
    stopped: str | None = None
    cause: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    rests_on_solver: tuple[str, ...] = ()

    @property
    def objective(self) -> float | None:
        """The design's cost. `solution.cost` is the same, as an exact fraction."""
        return None if self.solution is None else float(self.solution.cost)

    @property
    def gap(self) -> float | None:
        """(objective − lower bound) / objective."""
        return 0.0 if self.status == "optimal" else _gap(self.lower_bound, self.objective)

    @property
    def root_gap(self) -> float | None:
        """The paper's Gap: (objective − root bound) / objective."""
        return _gap(self.root_bound, self.objective)

    @property
    def trace(self) -> pd.DataFrame:
        """The run over time: `seconds`, `lower_bound`, `upper_bound`, `gap`, `tree_nodes`, and `cuts:FAMILY` so far."""
        import pandas as pd  # slow to import, and the command line does without it

        columns = ["seconds", "lower_bound", "upper_bound", "gap", "tree_nodes"]
        frame = pd.DataFrame(
            [[getattr(p, name) for name in columns] for p in self.history], columns=columns, dtype=float
        )
        for family in self.cuts:
            frame[f"cuts:{family}"] = [p.cuts.get(family, 0) for p in self.history]
        return frame.astype({"tree_nodes": int})

    def _facts(self) -> list[tuple[str, str]]:
        facts = [("Status", self.status + (f" ({reason})" if (reason := self.cause or self.stopped) else ""))]
        if self.solution is not None:
            facts.append(("Cost", f"{spell(self.solution.cost)}, {count(len(self.solution.lightpaths), 'lightpath')}"))
        bounds = [("Lower bound", self.lower_bound, self.gap), ("Root bound", self.root_bound, self.root_gap)]
        for name, bound, gap in bounds:
            if bound is not None:
                facts.append((name, spell_float(bound) + ("" if gap is None else f" (gap {spell_gap(gap)})")))
        facts.append(("Search", f"{self.method}, {count(self.tree_nodes, 'tree node')}, {self.seconds:.2f} s"))
        if self.method in ("paper", "basic"):
            extensions = self.settings.get("extensions") or ["none: the printed model"]
            facts.append(("Extensions", ", ".join(map(str, extensions))))
        if any(self.cuts.values()):
            facts.append(("Cuts", ", ".join(f"{family} {number:,}" for family, number in self.cuts.items())))
        if self.lower_bound is not None or self.status == "infeasible":
            trusted = [f"in floating point, {'; '.join(self.rests_on_solver)}"] if self.rests_on_solver else []
            trusted += ["that your cuts are valid"] if self.settings.get("cuts") else []
            facts.append(
                ("Proof", ", and ".join(["exact arithmetic", *trusted]) if trusted else "exact arithmetic alone")
            )
        return facts

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        parts += [] if self.solution is None else [f"cost {spell(self.solution.cost)}"]
        parts += [f"gap {spell_gap(self.gap)}"] if self.gap else []
        parts += [self.cause] if self.cause else []
        return f"<Result of {self.method}: {', '.join(parts)}>"

    def _repr_html_(self) -> str:
        return html_card(f"Result for {self.instance.name}" if self.instance.name else "Result", self._facts())


def spell_float(value: float) -> str:
    """All its digits: to round a bound might put it on the wrong side."""
    return repr(float(value)).removesuffix(".0")


def spell_gap(gap: float) -> str:
    """A gap that is open never reads as 0."""
    return "below 0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def _gap(lower: float | None, upper: float | None) -> float | None:
    if lower is None or upper is None:
        return None
    return max(0.0, (upper - lower) / upper) if upper else 0.0
