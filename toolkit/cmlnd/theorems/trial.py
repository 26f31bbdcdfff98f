"""A statement on trial: its conditions on one case, beside the computed truth."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from cmlnd._text import excerpt, html_card, unknown
from cmlnd.errors import InputError, LimitError, SolverError
from cmlnd.exact.budget import TIME_LIMIT, Budget
from cmlnd.exact.inequality import PolytopeKind, as_row
from cmlnd.inequalities import Row
from cmlnd.polyhedra.cmlnd.core import core_projection, lemma
from cmlnd.polyhedra.cmlnd.polytope import Polytope, Projection
from cmlnd.polyhedra.faces.face import Face
from cmlnd.polyhedra.faces.oracle import METHODS
from cmlnd.polyhedra.hulls.hull import Hull
from cmlnd.problem import Instance
from cmlnd.theorems.cases import Case
from cmlnd.theorems.catalogue import theorem
from cmlnd.theorems.conditions import Explained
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
        The verdict on the inequality, with its evidence. Where a projection was used, it is about the projection.
    hull : Hull or None
        The hull, if that was the method.
    lemma : str or None
        The lemma, as the manual's proofs name it, by which the projection decides for the whole polytope.

    Examples
    --------
    >>> import cmlnd
    >>> check = cmlnd.check_theorem(3, cmlnd.complete_instance(2, [6, 6], subbands=3))
    >>> check.outcome, check.silent, check.reason
    ('agrees', True, 'the conditions fail at (iii), so nothing is claimed; the inequality is not a facet')
    """

    statement: Statement
    case: Case
    hypotheses: Mapping[str, bool]
    conditions: Mapping[str, bool]
    truth: bool | None
    face: Face
    hull: Hull | None = None
    lemma: str | None = None

    @property
    def outcome(self) -> str:
        """Either "agrees", "counterexample", "outside the hypotheses", "undecided" or (projections) "not refuted"."""
        met = all(self.conditions.values())
        outcome = self.statement.outcome(all(self.hypotheses.values()), met, self.truth)
        if outcome == "undecided" and not self._is_late():
            return "agrees" if self.silent else "not refuted"
        return outcome

    @property
    def silent(self) -> bool:
        """Whether the hypotheses hold and yet nothing is claimed: a sufficient condition fails, or necessary ones hold.

        Such a case is no evidence for the statement. Its `outcome` is "agrees", but it is shown as "silent".
        """
        return self.statement._is_silent(all(self.hypotheses.values()), all(self.conditions.values()))

    @property
    def reason(self) -> str:
        """The outcome, explained in a sentence."""
        if lacking := [c.text for c in self.statement.hypotheses if not self.hypotheses[c.label]]:
            return f"it assumes that {' and that '.join(lacking)}"
        failed = ", ".join(f"({label})" for label, holds in self.conditions.items() if not holds)
        conditions = f"the conditions fail at {failed}" if failed else "the conditions hold" if self.conditions else ""
        silent = "so nothing is claimed" if self.silent else ""
        return "; ".join(filter(None, (", ".join(filter(None, (conditions, silent))), self._computed())))

    def __repr__(self) -> str:
        return f"<{self._heading()}>"

    def __str__(self) -> str:
        return "\n".join([self._heading(), *(f"  {name}: {fact}" for name, fact in self._facts())])

    def _repr_html_(self) -> str:
        return html_card(self._heading(), self._facts())

    def _heading(self) -> str:
        return f"{self.statement.name} on the {self.face.polytope.title}: {self._shown_outcome()}"

    def _shown_outcome(self) -> str:
        return "silent" if self.silent and self.outcome == "agrees" else self.outcome

    def _is_late(self) -> bool:
        return self.face.dimension is None or self.face.facet is None

    def _computed(self) -> str:
        what = CONCLUSIONS[self.statement.conclusion]
        subject = "the polytope" if self.case.inequality is None else "the inequality"
        if self.truth is not None:
            return f"{subject} {what if self.truth else what.replace('is ', 'is not ', 1)}"
        if self._is_late():
            return "time ran out"
        return f"only the full space can tell whether {subject} {what}"

    def _facts(self) -> list[tuple[str, str]]:
        def marked(conditions: tuple[Condition, ...], values: Mapping[str, bool]) -> Iterator[tuple[str, str]]:
            for label, text, test in conditions:
                numbers = test.finding(self.case)[1] if isinstance(test, Explained) else ""
                yield f"({label})", f"{'holds' if values[label] else 'FAILS'}: {text}{numbers and f'. Here {numbers}'}"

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
            *([(self.lemma, "this projection decides for the whole polytope")] if self.lemma else []),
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
        projection decides validity and can refute a facet. It confirms one too if it keeps all x and y of one arc or
        one cut, and a lemma applies: see `TheoremCheck.lemma`.
    inequality : Inequality, optional
        The default is the plainest member of the family: around the origin of demand 1, or on its arc with all the
        demands that it can have.
    method : {"auto", "oracle", "listing", "hull"}
        As for `Polytope.face`; or "hull", which lists the points and also looks the inequality up among all facets.
        If the whole polytope is too large for that, it is projected onto the inequality's arc or cut.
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
    >>> check = check_theorem("Theorem 6 repaired", complete_instance(3, [4, 4, 4], subbands=3), method="hull")
    >>> check.hull, check.truth, check.lemma
    (<Hull: 158 points, dimension 12, 0 equations, 31 facets>, True, 'Lemma 1')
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
    row = NO_FACE if case.inequality is None else as_row(case.inequality, case.instance)
    if method == "hull":
        verdict, hull = _through_hull(polytope, row, engine, budget)
    else:
        verdict, hull = polytope.face(row, method=method, time_limit=time_limit), None
    facet, full, by = _of_the_whole_polytope(verdict, statement.conclusion)
    hypotheses, conditions = (evaluate(tests, case) for tests in (statement.hypotheses, statement.conditions))
    truth = statement.truth(case, verdict.valid, facet, full)
    return TheoremCheck(statement, case, hypotheses, conditions, truth, verdict, hull, by)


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


def _of_the_whole_polytope(verdict: Face, conclusion: str) -> tuple[bool | None, bool | None, str | None]:
    """Whether the row is a facet and the polytope full-dimensional, as far as the verdict shows, and by which lemma."""
    judged, facet = verdict.polytope, verdict.facet
    full = None if verdict.dimension is None else verdict.dimension == len(judged.variables)
    if not isinstance(judged, Projection):
        return facet, full, None
    indices = [index for axis in judged._axes for index in axis]
    if len(set(indices)) == len(judged.variables) == judged.space.size == len(indices):
        return facet, full, None
    if len(set(indices)) < len(indices):  # axes that overlap may be dependent, whatever the polytope
        full = None
    by = None if facet is None or conclusion == "valid" else lemma(judged, verdict.row)
    if conclusion == "full-dimensional" and by != "Lemma 1":  # Lemma 2 says nothing of the dimension
        by = None
    return (facet, full, by) if by else (None if facet else facet, None if full else full, None)


def _through_hull(
    polytope: Polytope | Projection, row: Row, engine: str | None, budget: Budget
) -> tuple[Face, Hull | None]:
    """The hull, which must agree with the ranks of the listed points. Too large a polytope gives way to its core."""

    def seconds() -> float:
        return TIME_LIMIT if budget.limit == inf else max(budget.limit - budget.seconds, 0)

    polytope.row(row)  # a row that does not fit is refused before the work is done
    try:
        hull = polytope.hull(engine=engine, time_limit=seconds())
    except LimitError:
        if budget.seconds >= budget.limit:
            return Face(polytope, row, "listing", seconds=budget.seconds), None
        if isinstance(polytope, Projection) or (core := core_projection(polytope, row)) is None:
            raise
        return _through_hull(core, row, engine, budget)
    listed = polytope.face(row, method="listing", time_limit=seconds())
    if listed.dimension is None or listed.facet is None:
        return listed, None
    if hull.dimension != listed.dimension or (hull.find(row) is not None) != listed.facet:
        raise SolverError(f"the hull and the ranks of its points disagree about {row}")
    return listed, hull
