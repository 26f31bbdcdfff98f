"""A theorem, a proposition or a conjecture: conditions on a case, and what they are said to decide."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, get_args

from cmlnd._text import excerpt, html_card, unknown
from cmlnd.errors import InputError
from cmlnd.exact.inequality import PolytopeKind, as_inequality
from cmlnd.inequalities import Cutset, Inequality
from cmlnd.problem import Instance
from cmlnd.theorems.cases import FAMILIES, Case, first_member, members

Claim = Literal["if", "only if", "iff"]
Predicate = Callable[[Case], object]

CONCLUSIONS = {
    "facet": "is a facet",
    "valid": "is valid",
    "new facet": "is a facet other than the cutset (9)",
    "full-dimensional": "is full-dimensional",
}


class Condition(NamedTuple):
    label: str
    text: str
    test: Predicate


HYPOTHESES = (
    Condition(
        "fibres",
        "the physical layer is complete",
        lambda case: len(case.instance.fibres) == len(case.instance.nodes) * (len(case.instance.nodes) - 1),
    ),
    Condition(
        "subbands", "|W| ≥ BP(K) + 1", lambda case: len(case.instance.subbands) > case.bp(case.inside + case.outside)
    ),
)


@dataclass(frozen=True, repr=False)
class Statement:
    """Under `hypotheses`, a member of `family` is `conclusion` if (or only if, or iff) all `conditions` hold.

    `family` is a class of the paper's, or a function from an instance to inequalities, or None for a statement about
    the polytope itself. `polytope` is the one that it is tried on unless another is asked for.
    """

    name: str
    subject: str
    family: Any
    conclusion: str
    claim: Claim
    conditions: tuple[Condition, ...]
    polytope: PolytopeKind = "printed"
    hypotheses: tuple[Condition, ...] = HYPOTHESES

    @property
    def text(self) -> str:
        """The statement in a sentence."""
        start = f"{self.subject} {CONCLUSIONS[self.conclusion]}"
        link = "if and only if" if self.claim == "iff" else self.claim
        listed = "; ".join(f"({condition.label}) {condition.text}" for condition in self.conditions)
        return (
            f"{start} {link}: {listed}."
            if listed
            else f"{start}."
            if self.claim != "only if"
            else "Nothing is claimed."
        )

    def without(self, *labels: str) -> Statement:
        """The same claim with some conditions dropped, to see what they are needed for."""
        known = [condition.label for condition in self.conditions]
        for label in labels:
            if label not in known:
                raise unknown("condition", label, known, self.name)
        name = f"{self.name} without {', '.join(f'({label})' for label in labels)}" if labels else self.name
        return replace(self, name=name, conditions=tuple(c for c in self.conditions if c.label not in labels))

    def members(self, instance: Instance) -> list[Inequality | None]:
        """The inequalities of `instance` that a sweep tries."""
        if self.family is None:
            return [None]
        if self.family in FAMILIES:
            return list(members(self.family, instance))
        made = self.family(instance)
        return [as_inequality(one) for one in (made if isinstance(made, Iterable) else [] if made is None else [made])]

    def case(self, instance: Instance, kind: PolytopeKind, inequality: Any = None) -> Case:
        """The case of `inequality`, or of the plainest member of the family."""
        if self.family is None:
            if inequality is not None:
                raise InputError(f"{self.name} is about the polytope itself, and takes no inequality")
            return Case(instance, kind, None)
        if inequality is None:
            chosen = [first_member(self.family, instance)] if self.family in FAMILIES else self.members(instance)
            if not chosen:
                raise InputError(f"the family of {self.name} has no member on this instance")
            inequality = chosen[0]
        if self.family in FAMILIES and not isinstance(inequality, self.family):
            raise InputError(f"{self.name} is about a {self.family.__name__}, not {excerpt(inequality)}")
        inequality = as_inequality(inequality)
        inequality.row(instance)
        return Case(instance, kind, inequality)

    def truth(self, case: Case, valid: bool | None, facet: bool | None, full: bool | None) -> bool | None:
        """Whether the conclusion holds, given what was computed."""
        if self.conclusion == "new facet":
            same = case.inequality.row(case.instance) == Cutset(case.inequality.side).row(case.instance)
            return False if same else facet
        return {"valid": valid, "facet": facet, "full-dimensional": full}[self.conclusion]

    def allows(self, conditions: bool, truth: bool) -> bool:
        """Whether the statement is compatible with these values of its conditions and its conclusion."""
        return conditions == truth or self.claim == ("if" if truth else "only if")

    def outcome(self, hypotheses: bool, conditions: bool, truth: bool | None) -> str:
        if not hypotheses:
            return "outside the hypotheses"
        return "undecided" if truth is None else "agrees" if self.allows(conditions, truth) else "counterexample"

    def __repr__(self) -> str:
        return f"<{self.name}: {self.text}>"

    def _repr_html_(self) -> str:
        facts = [(f"({c.label})", c.text) for c in self.conditions]
        facts += [("Hypotheses", "; ".join(c.text for c in self.hypotheses)), ("Polytope", self.polytope)]
        return html_card(f"{self.name}. {self.text.split(': (')[0]}", facts)


def conjecture(
    conditions: Predicate | Mapping[str, Predicate],
    *,
    family: Any,
    claim: Claim = "iff",
    conclusion: str = "facet",
    polytope: PolytopeKind | None = None,
    name: str = "Conjecture",
) -> Statement:
    """Your own statement: a member of `family` is a "facet" (or "valid") "if", "only if" or "iff" `conditions` hold.

    A condition is any function of a `Case`; give several in a dict, keyed by their text. `family` is one of the
    paper's, or a function from an instance to an inequality, a list of them, or None.

    >>> conjecture({"D > C": lambda case: sum(case.inside) > case.capacity}, family=Cutset, claim="if")
    <Conjecture: Inequality (9) is a facet if: (1) D > C.>
    """
    named = conditions if isinstance(conditions, Mapping) else {_described(conditions): conditions}
    for test in named.values():
        if not callable(test):
            raise InputError(f"a condition must be a function of a case, not {excerpt(test)}")
    if claim not in get_args(Claim):
        raise unknown("claim", claim, get_args(Claim))
    if conclusion not in ("facet", "valid"):
        raise unknown("conclusion", conclusion, ("facet", "valid"))
    if polytope not in (None, *get_args(PolytopeKind)):
        raise unknown("polytope", polytope, get_args(PolytopeKind))
    if isinstance(family, str):
        by_name = {known.family: known for known in FAMILIES}
        if family not in by_name:
            raise unknown("family", family, by_name)
        family = by_name[family]
    if family not in FAMILIES and (isinstance(family, type) or not callable(family)):
        raise InputError(
            "the family must be one of the paper's, or a function from an instance to inequalities, "
            f"not {excerpt(family)}"
        )
    listed = tuple(Condition(str(i), str(text), test) for i, (text, test) in enumerate(named.items(), 1))
    kind = polytope or getattr(family, "polytope", None) or "printed"
    return Statement(name, subject_of(family), family, conclusion, claim, listed, kind)


def subject_of(family: Any) -> str:
    numbers = dict(zip(FAMILIES, (9, 10, 15, 16, 17, 19)))
    return f"Inequality ({numbers[family]})" if family in numbers else "The inequality" if family else "The polytope"


def _described(test: object) -> str:
    name = getattr(test, "__name__", "<lambda>")
    return "the predicate holds" if name == "<lambda>" else name.replace("_", " ")
