"""The bin-packing conditions that the statements are made of. Each looks at the demands inside a case's inequality."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from cmlnd.exact.sparse import Span
from cmlnd.theorems.cases import Case, Value


def rounding_is_exact(case: Case) -> bool:
    return case.required == case.bp(case.inside)


def others_fit(case: Case) -> bool:
    return all(case.bp((*case.inside, value)) == case.bp(case.inside) for value in case.outside)


def each_has_a_partner(case: Case) -> bool:
    return all(rest and value + rest[0] <= case.capacity for value, rest in zip(case.inside, case.without_each()))


def frees_a_subband(case: Case) -> list[bool]:
    """For each demand, smallest first: whether the rest need one subband fewer."""
    return [case.bp(rest) < case.bp(case.inside) for rest in case.without_each()]


def each_can_ride_twice(case: Case) -> bool:
    """Whether each demand has a tightest packing in which a subband that does not hold it has room for it."""
    fewer = case.bp(case.inside) - 1
    for value, rest in dict(zip(case.inside, case.without_each())).items():
        splits: set[tuple[Value, tuple[Value, ...]]] = {(case.capacity - value, ())}  # the room left, and who is not in
        for other in rest:
            joined = {(room - other, left) for room, left in splits if other <= room}
            splits = joined | {(room, (*left, other)) for room, left in splits}
        if not any(case.bp((value, *left)) <= fewer for room, left in splits if not left or left[0] > room):
            return False
    return True


def splits_the_cut(case: Case) -> bool:
    side = len(case.inequality.side)
    return 0 < len(case.inequality.design_arcs) < side * (case.nodes - side)


def p_is_least(case: Case) -> bool:
    return case.p == case.inequality.least_p(case.instance)


def p_is_enough(case: Case) -> bool:
    return case.p >= case.inequality.least_p(case.instance)


def p_is_enough_for_the_polytope(case: Case) -> bool:
    """On the printed polytope, every subband of the arc may hold the same demands."""
    most = bisect_right(list(accumulate(case.inside)), case.capacity)
    repeated = len(case.instance.subbands) * (most - getattr(case.inequality, "q", 1))
    return p_is_enough(case) if case.kind == "single" else case.p >= repeated


def others_fit_a_tight_set(case: Case) -> bool:
    smallest = [case.inside[:size] for size in range(len(case.inside) + 1) if _is_tight(case, case.inside[:size])]
    return all(any(case.bp((*some, value)) == case.bp(some) for some in smallest) for value in case.outside)


def tight_sets_span(case: Case) -> bool:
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
            if _is_tight(case, tuple(case.inside[k] for k in some)):
                span.add(dict.fromkeys([*some, number], 1))
    return span.rank == number + 1


def _is_tight(case: Case, values: tuple[Value, ...]) -> bool:
    return len(values) - case.inequality.q * case.bp(values) == case.p
