"""The paper's theorems and propositions as printed, our repairs, and the facet conditions that the paper leaves open.

docs/theorems.md says which of them are true, and docs/proofs.md why.
"""

from __future__ import annotations

import re
from typing import Any

from cmlnd._text import excerpt, unknown
from cmlnd.inequalities import Clique, Cover, Cutset, FlowCutset, MinSetI, MinSetII
from cmlnd.theorems import conditions as test
from cmlnd.theorems.statements import FIBRES, Claim, Condition, Statement, subject_of

_Clause = tuple[str, test.Explained]

_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi")
_SUBBANDS = Condition(
    "subbands",
    "|W| ≥ BP(K) + 1, or else |V₁| ≥ 3, |W| ≥ 2 and |W| > BP(K without its largest)",
    test.has_enough_subbands,
)


def _statement(
    name: str, family: Any, conclusion: str, claim: Claim, *clauses: _Clause, given: tuple[Condition, ...] = ()
) -> Statement:
    conditions = tuple(Condition(label, *clause) for label, clause in zip(_NUMERALS, clauses))
    kind: Any = getattr(family, "polytope", "printed")
    return Statement(name, subject_of(family), family, conclusion, claim, conditions, kind, (FIBRES, _SUBBANDS, *given))


def _for_one_design_arc(clause: _Clause) -> _Clause:
    text, holds = clause
    return f"if |F| = 1, {text}", test.if_one_design_arc(holds)


_EXACT: _Clause = ("⌈D(K⁺(T)) / C⌉ = BP(K⁺(T))", test.rounding_is_exact)
_OTHERS: _Clause = ("BP(K⁺(T) ∪ {k}) = BP(K⁺(T)) for each k outside K⁺(T)", test.others_fit)
_PARTNERS: _Clause = ("each k in K⁺(T) fits in a subband with another of K⁺(T)", test.each_has_a_partner)
_CRITICAL: _Clause = ("BP(K⁺(T) ∖ {k}) = BP(K⁺(T)) − 1 for each k in K⁺(T)", test.each_frees_a_subband)
_FLOW_CUTSET: tuple[_Clause, ...] = (
    ("F is neither empty nor the whole cut", test.splits_the_cut),
    ("D(K⁺(T)) is above C and is not a multiple of it", test.rounding_gains),
    _EXACT,
    ("BP(K⁺(T)) < |K⁺(T)|", test.two_share_a_subband),
    # A set q that saves |q| subbands saves one with each of its demands, so single demands decide this.
    ("BP(K⁺(T) ∖ q) ≤ BP(K⁺(T)) − |q| for some q ≠ ∅", test.one_frees_a_subband),
    _OTHERS,
)
_NECESSARY: _Clause = (
    "the conditions of Theorem 4",
    test.all_of(**{label: holds for label, (_, holds) in zip(_NUMERALS, _FLOW_CUTSET)}),
)
_MIN_SET: tuple[_Clause, ...] = (
    ("p = |S| − BP(S)", test.p_is_least),
    ("BP(S ∪ {s}) = BP(S) = |S| − p for the largest s outside S", test.with_least_p(test.others_fit)),
    ("BP(S ∖ {s}) = BP(S) − 1 = |S| − p − 1 for the smallest s in S", test.with_least_p(test.each_frees_a_subband)),
)
_POSITIVE: _Clause = ("p ≥ 1", test.p_is_positive)
_FULL: _Clause = ("|V₁| ≥ 3 or the polytope is the printed one", test.has_three_nodes_or_is_printed)

_CLIQUE = Condition("clique", "no two demands of S fit in a subband", test.is_clique)
_COVER = Condition("cover", "D(S) > C", test.is_cover)
_DEMANDS = Condition("demands", "there is a demand", lambda case: case.instance.demands)
_THREE_NODES = Condition("nodes", "|V₁| ≥ 3", test.has_three_nodes)
_SINGLE = Condition("polytope", "the polytope is the single one", lambda case: case.kind == "single")
_NOT_CONNECTIVITY = Condition("not (2)", "F ≠ ∅ or |K⁺(T)| ≠ 1, so that (10) is not (2)", test.is_not_connectivity)

_PAPER = (
    _statement("Theorem 1", None, "full-dimensional", "if"),
    _statement("Theorem 2", Cutset, "facet", "only if", _EXACT),
    _statement("Theorem 3", Cutset, "facet", "if", _EXACT, _OTHERS, _PARTNERS, _CRITICAL, given=(_DEMANDS,)),
    _statement("Theorem 4", FlowCutset, "new facet", "only if", *_FLOW_CUTSET, given=(_DEMANDS,)),
    _statement(
        "Theorem 5", FlowCutset, "new facet", "if", _NECESSARY, *map(_for_one_design_arc, (_CRITICAL, _PARTNERS))
    ),
    _statement("Theorem 6", MinSetI, "facet", "iff", *_MIN_SET),
    _statement("Proposition 1", Cutset, "valid", "if"),
    _statement("Proposition 2", FlowCutset, "valid", "if"),
    _statement("Proposition 3", Clique, "valid", "if", given=(_CLIQUE,)),
    _statement("Proposition 4", Cover, "valid", "if", given=(_COVER,)),
    _statement("Proposition 5", MinSetI, "valid", "iff", ("p ≥ |S| − BP(S)", test.p_is_enough)),
    _statement("Proposition 6", MinSetII, "valid", "if", ("p ≥ |S′| − q BP(S′) for each S′ ⊆ S", test.p_is_enough)),
)

_REPAIRED = (
    _statement("Theorem 1 repaired", None, "full-dimensional", "iff", _FULL, given=(_DEMANDS,)),
    _statement(
        "Theorem 4 repaired", FlowCutset, "new facet", "only if", *_FLOW_CUTSET, given=(_DEMANDS, _NOT_CONNECTIVITY)
    ),
    _statement(
        "Theorem 5 repaired",
        FlowCutset,
        "new facet",
        "iff",
        _NECESSARY,
        _CRITICAL,
        _PARTNERS,
        ("|F| ≥ 2 on the single polytope", test.has_two_design_arcs_if_single),
        given=(_DEMANDS, _NOT_CONNECTIVITY),
    ),
    _statement("Theorem 6 repaired", MinSetI, "facet", "iff", *_MIN_SET, _POSITIVE, given=(_THREE_NODES, _SINGLE)),
    *(
        _statement(
            f"Proposition {number} repaired",
            family,
            "valid",
            "iff",
            (
                f"{least} on the single polytope; on the printed one, p ≥ |W| (c − {q}), "
                "where a subband holds at most c demands of S",
                test.p_is_enough_for_the_polytope,
            ),
            given=(_THREE_NODES,),
        )
        for number, family, q, least in (
            (5, MinSetI, "1", "p ≥ |S| − BP(S)"),
            (6, MinSetII, "q", "p ≥ |S′| − q BP(S′) for each S′ ⊆ S"),
        )
    ),
)

_FACETS = (
    _statement(
        "Cutset facets",
        Cutset,
        "facet",
        "iff",
        _EXACT,
        _OTHERS,
        ("each k in K⁺(T) fits in a second subband of some packing into BP(K⁺(T))", test.each_can_ride_twice),
        given=(_DEMANDS, Condition("nodes", *_FULL)),
    ),
    _statement(
        "Clique facets",
        Clique,
        "facet",
        "iff",
        ("the clique is maximal: each demand outside S fits in a subband with one of S", test.clique_is_maximal),
        given=(_THREE_NODES, _CLIQUE),
    ),
    _statement(
        "Cover facets",
        Cover,
        "facet",
        "iff",
        ("the cover is minimal", test.cover_is_minimal),
        ("each demand outside S fits in a subband with all of S but its largest", test.others_fit_the_cover),
        given=(_THREE_NODES, _COVER),
    ),
    _statement(
        "Min Set II facets",
        MinSetII,
        "facet",
        "iff",
        ("p is the largest |S′| − q BP(S′) over S′ ⊆ S; call the S′ that reach it tight", test.p_is_least),
        _POSITIVE,
        ("each k outside S has a tight S′ with BP(S′ ∪ {k}) = BP(S′)", test.others_fit_a_tight_set),
        ("|S| + 1 of the tight sets are affinely independent", test.tight_sets_span),
        given=(_THREE_NODES, _SINGLE),
    ),
)

#: Every statement that the toolkit knows, by name.
STATEMENTS: dict[str, Statement] = {statement.name: statement for statement in (*_PAPER, *_REPAIRED, *_FACETS)}


def theorem(name: int | str | Statement) -> Statement:
    """One of the paper's statements, a repair of one, or the facet conditions of a family.

    Parameters
    ----------
    name : int, str or Statement
        Such as "Proposition 5", "Theorem 6 repaired" or "Cover facets"; capitals do not matter. A bare number is a
        theorem's, and a statement is returned as it is.

    Examples
    --------
    >>> theorem(2)
    <Theorem 2: Inequality (9) is a facet only if: (i) ⌈D(K⁺(T)) / C⌉ = BP(K⁺(T)).>
    """
    if isinstance(name, Statement):
        return name
    text = excerpt(name) if isinstance(name, int) else str(name)
    words = " ".join(re.findall(r"[^\s\d_]+|\d+", text.lower()))
    by_words = {known.lower(): statement for known, statement in STATEMENTS.items()}
    if found := by_words.get(words) or by_words.get(f"theorem {words}"):
        return found
    raise unknown("statement", name, STATEMENTS)
