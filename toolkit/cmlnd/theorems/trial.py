"""A statement on trial: its conditions on one case, beside the computed truth."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from cmlnd._text import excerpt, html_card, unknown
from cmlnd.errors import InputError, LimitError, SolverError
from cmlnd.exact.budget import TIME_LIMIT, Budget
from cmlnd.exact.inequality import PolytopeKind
from cmlnd.inequalities import Row
from cmlnd.polyhedra.cmlnd.polytope import Polytope, Projection
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.faces.oracle import METHODS
from cmlnd.polyhedra.hulls.hull import Hull
from cmlnd.problem import Instance
from cmlnd.theorems.cases import Case
from cmlnd.theorems.catalogue import theorem
from cmlnd.theorems.statements import CONCLUSIONS, Condition, Statement

#: Its face is empty, so judging it finds just the dimension of the polytope.
NO_FACE = Row({}, "<=", 1)


@dataclass(frozen=True, eq=False, repr=False)
class TheoremCheck:
    """A statement tried on one case, as `check_theorem` returns it. `outcome` and `reason` sum it up.

    Parameters
    ----------
    statement : Statement
        What was tried.
    case : Case
        What it was tried on.
    hypotheses, conditions : mapping
        By label, whether each holds on the case.
    truth : bool or None
        Whether the conclusion holds. It is None if time ran out, or if a projection cannot tell.
    face : Face
        The verdict on the inequality, with its evidence.
    hull : Hull or None
        The hull, if that was the method.

    Examples
    --------
    >>> import cmlnd
    >>> check = cmlnd.check_theorem(2, cmlnd.complete_instance(2, [4], subbands=1))
    >>> check.outcome, check.reason
    ('outside the hypotheses', 'it assumes that |W| ≥ BP(K) + 1')
    """

    statement: Statement
    case: Case
    hypotheses: Mapping[str, bool]
    conditions: Mapping[str, bool]
    truth: bool | None
    face: Face
    hull: Hull | None = None

    @property
    def outcome(self) -> str:
        """Either "agrees", "counterexample", "outside the hypotheses", "undecided" or (projections) "not refuted"."""
        met = all(self.conditions.values())
        outcome = self.statement.outcome(all(self.hypotheses.values()), met, self.truth)
        if outcome == "undecided" and self.face.dimension is not None:
            return "agrees" if self._is_silent() else "not refuted"
        return outcome

    @property
    def reason(self) -> str:
        """The outcome, explained in a sentence."""
        if lacking := [c.text for c in self.statement.hypotheses if not self.hypotheses[c.label]]:
            return f"it assumes that {' and that '.join(lacking)}"
        failed = ", ".join(f"({label})" for label, holds in self.conditions.items() if not holds)
        conditions = f"the conditions fail at {failed}" if failed else "the conditions hold" if self.conditions else ""
        silent = "so nothing is claimed" if self._is_silent() else ""
        return "; ".join(filter(None, (", ".join(filter(None, (conditions, silent))), self._computed())))

    def __repr__(self) -> str:
        return f"<{self._heading()}>"

    def __str__(self) -> str:
        return "\n".join([self._heading(), *(f"  {name}: {fact}" for name, fact in self._facts())])

    def _repr_html_(self) -> str:
        return html_card(self._heading(), self._facts())

    def _heading(self) -> str:
        return f"{self.statement.name} on the {self.face.polytope.title}: {self.outcome}"

    def _is_silent(self) -> bool:
        return all(self.statement.allows(all(self.conditions.values()), truth) for truth in (False, True))

    def _computed(self) -> str:
        what = CONCLUSIONS[self.statement.conclusion]
        subject = "the polytope" if self.case.inequality is None else "the inequality"
        if self.truth is not None:
            return f"{subject} {what if self.truth else what.replace('is ', 'is not ', 1)}"
        if self.face.dimension is None:
            return "time ran out"
        return f"only the full space can tell whether {subject} {what}"

    def _facts(self) -> list[tuple[str, str]]:
        def marked(conditions: tuple[Condition, ...], values: Mapping[str, bool]) -> list[tuple[str, str]]:
            return [(f"({c.label})", f"{'holds' if values[c.label] else 'FAILS'}: {c.text}") for c in conditions]

        face, statement = self.face, self.statement
        if self.case.inequality is not None:
            computed = f"{face.verdict}, as {face.reason}"
        else:
            size = len(face.polytope.variables)
            computed = "undecided" if face.dimension is None else f"dimension {face.dimension} of {size}"
        method = f"{self.hull.engine} hull" if self.hull is not None else face.method
        return [
            ("Claim", statement.text.split(": (")[0] + " the numbered conditions hold" * bool(statement.conditions)),
            ("Case", "; ".join(filter(None, (self.case.demands_text(), self.case.inequality_text())))),
            *marked(statement.hypotheses, self.hypotheses),
            *marked(statement.conditions, self.conditions),
            (f"Computed ({method})", computed),
            ("Why", self.reason),
        ]


def check_theorem(
    statement: int | str | Statement,
    polytope: Polytope | Projection | Instance | Case,
    inequality: Any = None,
    *,
    method: str = "auto",
    engine: str | None = None,
    time_limit: float | None = None,
    road: str | None = None,
) -> TheoremCheck:
    """Evaluate each condition of a statement on one case, and compute whether its conclusion is true.

    Parameters
    ----------
    statement : int, str or Statement
        A number or a name, as for `theorem`, or your own `conjecture`.
    polytope : Polytope, Projection, Instance or Case
        An instance stands for the statement's own polytope, and a case from a sweep brings its inequality along. A
        projection decides validity and can refute a facet, but cannot confirm one.
    inequality : Inequality, optional
        The default is the plainest member of the family: around the origin of demand 1, or on its arc with all the
        demands that it can have.
    method : {"auto", "oracle", "listing", "hull"}
        As for `Polytope.face`; or "hull", which lists the points and also looks the inequality up among all facets.
    engine : {"cdd", "normaliz"}, optional
        The engine of the method "hull", as for `Polytope.hull`.
    time_limit : float, optional
        Seconds, after which the outcome is "undecided".
    road : str, optional
        The former name of `method`, which it overrides.

    Examples
    --------
    >>> from cmlnd import complete_instance
    >>> check = check_theorem(3, complete_instance(3, [4, 4, 4, 1], subbands=3))
    >>> check.conditions, check.truth, check.outcome
    ({'i': True, 'ii': True, 'iii': True, 'iv': False}, True, 'agrees')
    """
    statement, method, budget = theorem(statement), road or method, Budget(time_limit)
    if method not in (*METHODS, "hull"):
        raise unknown("method", method, (*METHODS, "hull"))
    if engine is not None and method != "hull":
        raise InputError("an engine is only used with the method 'hull'")
    if isinstance(polytope, Case):
        inequality = polytope.inequality if inequality is None else inequality
        polytope = Polytope(polytope.instance, polytope.kind)
    elif isinstance(polytope, Instance):
        polytope = Polytope(polytope, statement.polytope)
    elif not isinstance(polytope, Polytope | Projection):
        raise InputError(f"a statement is tried on a Polytope, a projection or an instance, not {excerpt(polytope)}")
    case = statement.case(polytope.instance, polytope.kind, inequality)
    row = NO_FACE if case.inequality is None else case.inequality
    verdict, hull = polytope.face(row, method="listing" if method == "hull" else method, time_limit=time_limit), None
    if method == "hull" and verdict.dimension is not None:
        verdict, hull = _through_hull(polytope, verdict, engine, budget)
    facet, full = verdict.facet, None if verdict.dimension is None else verdict.dimension == len(polytope.variables)
    if isinstance(polytope, Projection):
        indices = [index for axis in polytope._axes for index in axis]
        if len(set(indices)) < len(indices):  # axes that overlap may be dependent, whatever the polytope
            full = None
        if not len(set(indices)) == len(polytope.variables) == polytope.space.size == len(indices):
            facet, full = (None if holds else holds for holds in (facet, full))
    hypotheses, conditions = (evaluate(tests, case) for tests in (statement.hypotheses, statement.conditions))
    truth = statement.truth(case, verdict.valid, facet, full)
    return TheoremCheck(statement, case, hypotheses, conditions, truth, verdict, hull)


class Verdict(NamedTuple):
    """A `Face` without its evidence: what a worker of a sweep sends back."""

    valid: bool | None
    dimension: int | None
    face_dimension: int | None
    facet: bool | None


def verdict_on(instance: Instance, kind: PolytopeKind, row: Row, time_limit: float | None) -> Verdict:
    found = Polytope(instance, kind).face(row, time_limit=time_limit)
    return Verdict(found.valid, found.dimension, found.face_dimension, found.facet)


def evaluate(conditions: tuple[Condition, ...], case: Case) -> dict[str, bool]:
    try:
        return {condition.label: bool(condition.test(case)) for condition in conditions}
    except Exception as error:
        error.add_note(f"while evaluating a condition on {case!r}")
        raise


def _through_hull(
    polytope: Polytope | Projection, listed: Face, engine: str | None, budget: Budget
) -> tuple[Face, Hull | None]:
    """The hull, which must agree with the ranks of the listed points."""
    seconds = TIME_LIMIT if budget.limit == inf else max(budget.limit - budget.seconds, 1e-3)
    try:
        hull = polytope.hull(engine=engine, time_limit=seconds)
    except LimitError:
        if budget.seconds < budget.limit:
            raise
        return Face(polytope, listed.row, "listing", seconds=budget.seconds), None
    if hull.dimension != listed.dimension or (hull.find(listed.row) is not None) != listed.facet:
        raise SolverError(f"the hull and the ranks of its points disagree about {listed.row}")
    return listed, hull
