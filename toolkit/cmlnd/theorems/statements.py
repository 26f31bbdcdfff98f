"""A theorem, a proposition or a conjecture: conditions on a case, and what they are said to decide."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from cmlnd._text import excerpt, html_card, unknown
from cmlnd.errors import InputError
from cmlnd.exact.inequality import PolytopeKind, as_inequality, is_family
from cmlnd.inequalities import Cutset, Inequality, Row
from cmlnd.inequalities.catalogue import NEW_FAMILIES, PAPER_FAMILIES
from cmlnd.problem import Instance
from cmlnd.theorems.cases import FAMILIES, Case, first_member, members, own_members
from cmlnd.theorems.conditions import has_a_spare_subband, has_every_fibre

Claim = Literal["if", "only if", "iff"]
Predicate = Callable[[Case], object]

CONCLUSIONS = {
    "facet": "is a facet",
    "valid": "is valid",
    "new facet": "is a facet other than the cutset (9)",
    "full-dimensional": "is full-dimensional",
}


class Condition(NamedTuple):
    """One condition or hypothesis of a statement.

    Parameters
    ----------
    label : str
        Its short name, such as the paper's "ii".
    text : str
        What it says, in the paper's symbols.
    test : callable
        A function of a `Case`, whose result is true where it holds.

    Examples
    --------
    >>> import cmlnd
    >>> cmlnd.theorem(2).conditions[0].text
    '⌈D(K⁺(T)) / C⌉ = BP(K⁺(T))'
    """

    label: str
    text: str
    test: Predicate


FIBRES = Condition("fibres", "the physical layer is complete", has_every_fibre)
HYPOTHESES = (FIBRES, Condition("subbands", "|W| ≥ BP(K) + 1", has_a_spare_subband))


@dataclass(frozen=True, repr=False)
class Statement:
    """Under `hypotheses`, a member of `family` is `conclusion` if (or only if, or iff) all `conditions` hold.

    `theorem` gives those of the paper, and `conjecture` makes your own.

    Parameters
    ----------
    name : str
        Such as "Theorem 3".
    subject : str
        How `text` begins, such as "Inequality (9)".
    family : class, callable or None
        A family of inequalities, a function from an instance to inequalities, or None for a statement about the
        polytope itself.
    conclusion : {"facet", "valid", "new facet", "full-dimensional"}
        What is concluded. A "new facet" is one other than the cutset (9) of the same side.
    claim : {"if", "only if", "iff"}
        Whether the conditions are said to be sufficient, necessary, or both.
    conditions : tuple of Condition
        The numbered conditions.
    polytope : {"printed", "single"}
        The one that it is tried on unless another is asked for.
    hypotheses : tuple of Condition
        What it assumes. The default is that G₂ is complete and |W| ≥ BP(K) + 1.

    Examples
    --------
    >>> import cmlnd
    >>> statement = cmlnd.theorem(3).without("iv")
    >>> statement.claim, [condition.label for condition in statement.conditions]
    ('if', ['i', 'ii', 'iii'])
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
        """The same claim with some conditions dropped, to see what they are needed for.

        Parameters
        ----------
        *labels : str
            Those of the conditions to drop, such as "iv".
        """
        known = [condition.label for condition in self.conditions]
        for label in labels:
            if label not in known:
                raise unknown("condition", label, known, self.name)
        name = f"{self.name} without {', '.join(f'({label})' for label in labels)}" if labels else self.name
        return replace(self, name=name, conditions=tuple(c for c in self.conditions if c.label not in labels))

    def members(self, instance: Instance) -> list[Inequality | None]:
        """The inequalities that a sweep tries; or just None, for a statement about the polytope itself.

        Parameters
        ----------
        instance : Instance
            The instance to take them from.
        """
        if self.family is None:
            return [None]
        if self.family in FAMILIES:
            return list(members(self.family, instance))
        made = own_members(self.family, instance) if is_family(self.family) else self.family(instance)
        return [as_inequality(one) for one in (made if isinstance(made, Iterable) else [] if made is None else [made])]

    def case(self, instance: Instance, kind: PolytopeKind, inequality: Any = None) -> Case:
        """A case to try the statement on.

        Parameters
        ----------
        instance : Instance
            The network and its demands.
        kind : {"printed", "single"}
            The polytope.
        inequality : Inequality, optional
            A member of the family. The default is the plainest.
        """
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
        """Whether the conclusion holds, given what was computed; or None if that leaves it open.

        Parameters
        ----------
        case : Case
            The case that was computed.
        valid, facet : bool or None
            Whether its inequality is valid, and whether it is a facet.
        full : bool or None
            Whether its polytope is full-dimensional.
        """
        if self.conclusion == "new facet":
            same = case.inequality.row(case.instance) == Cutset(case.inequality.side).row(case.instance)
            return False if same else facet
        return {"valid": valid, "facet": facet, "full-dimensional": full}[self.conclusion]

    def allows(self, conditions: bool, truth: bool) -> bool:
        """Whether the statement is compatible with these values of its conditions and its conclusion.

        Parameters
        ----------
        conditions : bool
            Whether all the conditions hold.
        truth : bool
            Whether the conclusion holds.
        """
        return conditions == truth or self.claim == ("if" if truth else "only if")

    def _is_silent(self, hypotheses: bool, conditions: bool) -> bool:
        return hypotheses and self.allows(conditions, True) and self.allows(conditions, False)

    def outcome(self, hypotheses: bool, conditions: bool, truth: bool | None) -> str:
        """What a case means for the statement: "agrees", "counterexample", "undecided" or "outside the hypotheses".

        It "agrees" whenever the case does not contradict it, even if it claims nothing there.

        Parameters
        ----------
        hypotheses, conditions : bool
            Whether all of them hold on the case.
        truth : bool or None
            Whether the conclusion holds, or None if that is not known.
        """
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
    """Your own statement, to try with `check_theorem` or `sweep`. It assumes a complete G₂ and |W| ≥ BP(K) + 1.

    Parameters
    ----------
    conditions : callable or mapping
        A function of a `Case`, or several in a dict, keyed by their text.
    family : class, str, Inequality or callable
        A family, the toolkit's or your own, or the name of one of the toolkit's; one inequality; or a function from an
        instance to an inequality, a list of them, or None. The paper's six families are tried in full, up to symmetry,
        and so is a class with a class method `members(instance)`. Any other class gives the member that takes no
        arguments, and those that its `separate` finds at some fixed points.
    claim : {"iff", "if", "only if"}
        Whether the conditions are necessary and sufficient, sufficient, or necessary.
    conclusion : {"facet", "valid"}
        What they are said to decide about a member of the family.
    polytope : {"printed", "single"}, optional
        Where to try it. The default is the family's own, or else "printed".
    name : str
        Its name in reports.

    Returns
    -------
    Statement
        Its conditions are labelled "1", "2" and so on.

    Examples
    --------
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
        by_name = {known.family: known for known in PAPER_FAMILIES + NEW_FAMILIES}
        if family not in by_name:
            raise unknown("family", family, by_name)
        family = by_name[family]
    kind = polytope or getattr(family, "polytope", None) or "printed"
    if isinstance(family, Inequality | Row):
        family = partial(_just, family)
    if not is_family(family) and (isinstance(family, type) or not callable(family)):
        raise InputError(
            "the family must be a subclass of Inequality, one inequality, or a function from an instance to "
            f"inequalities, not {excerpt(family)}"
        )
    listed = tuple(Condition(str(i), str(text), test) for i, (text, test) in enumerate(named.items(), 1))
    return Statement(name, subject_of(family), family, conclusion, claim, listed, kind)


def subject_of(family: Any) -> str:
    numbers = dict(zip(FAMILIES, (9, 10, 15, 16, 17, 19)))
    return f"Inequality ({numbers[family]})" if family in numbers else "The inequality" if family else "The polytope"


def _just(member: Inequality | Row, instance: Instance) -> Inequality | Row:
    return member


def _described(test: object) -> str:
    name = getattr(test, "__name__", "<lambda>")
    return "the predicate holds" if name == "<lambda>" else name.replace("_", " ")
