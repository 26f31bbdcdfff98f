"""What the statements are made of. Each condition says whether it holds on a case, and with which numbers."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from cmlnd._text import count
from cmlnd.exact.numbers import spell
from cmlnd.exact.sparse import Span
from cmlnd.polyhedra.cmlnd.core import can_spare_a_subband
from cmlnd.theorems.cases import Case, Value

Finding = tuple[bool, str]


@dataclass(frozen=True)
class Explained:
    """A predicate on cases that can also give the numbers behind its answer."""

    finding: Callable[[Case], Finding]

    def __call__(self, case: Case) -> bool:
        return self.finding(case)[0]


def all_of(**parts: Explained) -> Explained:
    """The parts together, explained by those that fail."""

    def finding(case: Case) -> Finding:
        found = {label: part.finding(case) for label, part in parts.items()}
        failed = [f"({label}) {numbers}" for label, (holds, numbers) in found.items() if not holds]
        return not failed, "; ".join(failed)

    return Explained(finding)


def with_least_p(part: Explained) -> Explained:
    """Theorem 6 repeats its (i) within (ii) and (iii)."""
    return Explained(lambda case: part.finding(case) if p_is_least(case) else p_is_least.finding(case))


@Explained
def has_every_fibre(case: Case) -> Finding:
    have, nodes = len(case.instance.links), len(case.instance.nodes)
    return have == (pairs := nodes * (nodes - 1) // 2), f"it has {have} of {count(pairs, 'link')}"


@Explained
def has_a_spare_subband(case: Case) -> Finding:
    have, needed = len(case.instance.subbands), case.bp(case.inside + case.outside)
    return have > needed, f"|W| = {have} and BP(K) = {needed}"


@Explained
def has_enough_subbands(case: Case) -> Finding:
    holds, numbers = has_a_spare_subband.finding(case)
    if holds or case.nodes < 3:
        return holds, numbers
    return can_spare_a_subband(case.instance), f"{numbers}, and {_bp(case, sorted(case.inside + case.outside)[:-1])}"


@Explained
def has_three_nodes(case: Case) -> Finding:
    return case.nodes >= 3, f"|V₁| = {case.nodes}"


@Explained
def has_three_nodes_or_is_printed(case: Case) -> Finding:
    return case.nodes >= 3 or case.kind == "printed", f"|V₁| = {case.nodes}, on the {case.kind} polytope"


@Explained
def rounding_is_exact(case: Case) -> Finding:
    rounded = f"⌈{spell(sum(case.inside))} / {spell(case.capacity)}⌉ = {case.required}"
    return case.required == case.bp(case.inside), f"{rounded} and {_bp(case, case.inside)}"


@Explained
def rounding_gains(case: Case) -> Finding:
    total = sum(case.inside)
    return total > case.capacity and total % case.capacity != 0, f"D = {spell(total)} and C = {spell(case.capacity)}"


@Explained
def two_share_a_subband(case: Case) -> Finding:
    return case.bp(case.inside) < len(case.inside), f"{_bp(case, case.inside)} for {count(len(case.inside), 'demand')}"


@Explained
def others_fit(case: Case) -> Finding:
    if not case.outside:
        return True, _NO_OTHER
    joined, needed = (*case.inside, case.outside[-1]), case.bp(case.inside)
    return case.bp(joined) == needed, f"with {_outer(case, -1)}, {_bp(case, joined)}, against {needed} without it"


@Explained
def each_has_a_partner(case: Case) -> Finding:
    if len(case.inside) < 2:
        return not case.inside, f"{_inner(case, 0)} is the only one" if case.inside else _NONE
    fits, numbers = _load(case, (case.inside[-1], case.inside[0]))
    return fits, f"for {_inner(case, -1)} and the smallest, {numbers}"


@Explained
def each_frees_a_subband(case: Case) -> Finding:
    """If the smallest does, so do all."""
    return _frees(case, 0) if case.inside else (True, _NONE)


@Explained
def one_frees_a_subband(case: Case) -> Finding:
    """If any does, so does the largest."""
    return _frees(case, -1) if case.inside else (False, _NONE)


@Explained
def each_can_ride_twice(case: Case) -> Finding:
    """Whether each demand has a tightest packing in which a subband that does not hold it has room for it."""
    needed = case.bp(case.inside)
    for value, rest in dict(zip(case.inside, case.without_each())).items():
        splits: set[tuple[Value, tuple[Value, ...]]] = {(case.capacity - value, ())}  # the room left, and who is not in
        for other in rest:
            joined = {(room - other, left) for room, left in splits if other <= room}
            splits = joined | {(room, (*left, other)) for room, left in splits}
        if not any(case.bp((value, *left)) < needed for room, left in splits if not left or left[0] > room):
            demand = _inner(case, case.inside.index(value))
            return False, f"{_bp(case, case.inside)}, and no such packing has a second place for {demand}"
    return True, _bp(case, case.inside)


@Explained
def splits_the_cut(case: Case) -> Finding:
    design, side = len(case.inequality.design_arcs), len(case.inequality.side)
    arcs = side * (case.nodes - side)
    return 0 < design < arcs, f"F has {design} of the cut's {count(arcs, 'arc')}"


@Explained
def is_not_connectivity(case: Case) -> Finding:
    design = len(case.inequality.design_arcs)
    return design > 0 or len(case.inside) != 1, f"|F| = {design} and |K⁺(T)| = {len(case.inside)}"


@Explained
def has_two_design_arcs_if_single(case: Case) -> Finding:
    design = len(case.inequality.design_arcs)
    return case.kind != "single" or design > 1, f"|F| = {design}, on the {case.kind} polytope"


def if_one_design_arc(part: Explained) -> Explained:
    def finding(case: Case) -> Finding:
        design = len(case.inequality.design_arcs)
        return part.finding(case) if design == 1 else (True, f"|F| = {design}")

    return Explained(finding)


@Explained
def is_clique(case: Case) -> Finding:
    if len(case.inside) < 2:
        return True, "S has one demand"
    fit, numbers = _load(case, case.inside[:2])
    return not fit, f"for {_inner(case, 0)} and {_inner(case, 1)}, {numbers}"


@Explained
def is_cover(case: Case) -> Finding:
    fit, numbers = _load(case, case.inside)
    return not fit, numbers


@Explained
def clique_is_maximal(case: Case) -> Finding:
    return _others_fit_beside(case, case.inside[:1])


@Explained
def cover_is_minimal(case: Case) -> Finding:
    fit, numbers = _load(case, case.inside[1:])
    return fit, f"without {_inner(case, 0)}, {numbers}"


@Explained
def others_fit_the_cover(case: Case) -> Finding:
    return _others_fit_beside(case, case.inside[:-1])


@Explained
def p_is_positive(case: Case) -> Finding:
    return case.p >= 1, f"p = {case.p}"


@Explained
def p_is_least(case: Case) -> Finding:
    least, numbers = _least_p(case)
    return case.p == least, numbers


@Explained
def p_is_enough(case: Case) -> Finding:
    least, numbers = _least_p(case)
    return case.p >= least, numbers


@Explained
def p_is_enough_for_the_polytope(case: Case) -> Finding:
    """On the printed polytope, every subband of the arc may hold the same demands."""
    if case.kind == "single":
        return p_is_enough.finding(case)
    most, subbands = bisect_right(list(accumulate(case.inside)), case.capacity), len(case.instance.subbands)
    least = subbands * (most - _q(case))
    return case.p >= least, f"p = {case.p}, against {subbands} × ({most} − {_q(case)}) = {least}"


@Explained
def others_fit_a_tight_set(case: Case) -> Finding:
    if not case.outside:
        return True, _NO_OTHER
    for size in range(len(case.inside) + 1):
        some, joined = case.inside[:size], (*case.inside[:size], case.outside[-1])
        if _excess(case, some) == case.p and case.bp(joined) == case.bp(some):
            return True, f"with {_outer(case, -1)}, {_bp(case, joined)}, as without it"
    return False, f"{_outer(case, -1)} adds a subband to every tight set"


@Explained
def tight_sets_span(case: Case) -> Finding:
    """Whether the subsets that meet (19) with equality are affinely of full rank.

    A tight set stays tight when a demand gives way to a smaller one. So those of each size are spanned by the smallest
    demands, and by the sets that are one exchange away at either end.
    """
    number = len(case.inside)
    span = Span(number + 1)
    for size in range(number + 1):
        sets = [[*range(size - 1), last] for last in range(size, number) if size]
        sets += [[k for k in range(size + 1) if k != gap] for gap in range(size) if size < number]
        for some in [list(range(size)), *sets]:
            if _excess(case, [case.inside[k] for k in some]) == case.p:
                span.add(dict.fromkeys([*some, number], 1))
    # With another p, the exchanges above prove nothing about the rank.
    return span.rank == number + 1, f"{span.rank} are, and |S| + 1 = {number + 1}" if p_is_least(case) else ""


_NONE, _NO_OTHER = "no demand leaves T", "there is no other demand"


def _q(case: Case) -> int:
    return getattr(case.inequality, "q", 1)


def _excess(case: Case, values: Sequence[Value]) -> int:
    return len(values) - _q(case) * case.bp(values)


def _least_p(case: Case) -> tuple[int, str]:
    """Of the subsets of one size, the smallest demands need the fewest subbands."""
    worst = max((case.inside[:size] for size in range(len(case.inside), -1, -1)), key=lambda s: _excess(case, s))
    least, times = _excess(case, worst), f"{_q(case)} × " * (_q(case) > 1)
    return least, f"p = {case.p}, and {_braces(worst)} gives {len(worst)} − {times}{case.bp(worst)} = {least}"


def _frees(case: Case, place: int) -> Finding:
    rest, needed = case.without_each()[place], case.bp(case.inside)
    return case.bp(rest) < needed, f"without {_inner(case, place)}, {_bp(case, rest)}, against {needed} with it"


def _others_fit_beside(case: Case, values: Sequence[Value]) -> Finding:
    if not case.outside:
        return True, _NO_OTHER
    fit, numbers = _load(case, (case.outside[-1], *values))
    return fit, f"with {_outer(case, -1)}, {numbers}"


def _load(case: Case, values: Sequence[Value]) -> Finding:
    """Whether the values fit in one subband."""
    fit = sum(values) <= case.capacity
    return fit, f"{' + '.join(map(spell, values)) or 0} {'≤' if fit else '>'} {spell(case.capacity)}"


def _bp(case: Case, values: Sequence[Value]) -> str:
    return f"BP({_braces(values)}) = {case.bp(values)}"


def _braces(values: Iterable[Value]) -> str:
    return f"{{{', '.join(map(spell, values))}}}"


def _inner(case: Case, place: int) -> str:
    """The demand at this place in `case.inside`."""
    return _demand(case, case.numbers, place)


def _outer(case: Case, place: int) -> str:
    return _demand(case, set(range(1, len(case.instance.demands) + 1)).difference(case.numbers), place)


def _demand(case: Case, numbers: Iterable[int], place: int) -> str:
    value, k = sorted((case.instance.demand(k).value, k) for k in numbers)[place]
    return f"demand {k} of size {spell(value)}"
