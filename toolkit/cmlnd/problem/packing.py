"""Exact bin packing: the paper's BP(S)."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import accumulate, chain, count
from math import inf

from cmlnd._text import as_list
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number, common_unit, exact, spell

Sizes = tuple[int, ...]  # in decreasing order

_QUICK_STEPS = 2_000
_QUICK_ITEMS = 200


def pack(values: Iterable[Number], capacity: Number) -> list[list[int]]:
    """A packing into the fewest bins, in exact arithmetic.

    Parameters
    ----------
    values : iterable of numbers
        The items' sizes, each positive and at most `capacity`.
    capacity : number
        The size of a bin.

    Returns
    -------
    list of list of int
        For each bin, the indices of its items, from 0.

    Examples
    --------
    >>> pack([0.1, 0.2, 0.3], 0.3)
    [[2], [1, 0]]
    """
    sizes, room = _as_integers(values, capacity)
    tries = (fit(sizes, room, bins) for bins in count(bin_bound(sizes, room)))
    return next(found for found in tries if found is not None)


def fit(sizes: Sequence[int], room: int, bins: int, pause: Callable[[], object] = bool) -> list[list[int]] | None:
    """The items' indices by bin, if whole `sizes` fit in so many `bins`. It calls `pause` often, which may raise."""
    falling = tuple(sorted(sizes, reverse=True))
    bound, found = _solve(falling, room)
    if len(found) > bins and (bound > bins or not (found := _GuidedSearch(room, pause).fill(falling, bins) or ())):
        return None
    waiting: dict[int, list[int]] = {}
    for index in reversed(range(len(sizes))):
        waiting.setdefault(sizes[index], []).append(index)
    return [[waiting[size].pop() for size in content] for content in found]


def bin_count(values: Iterable[Number], capacity: Number) -> int:
    """The paper's BP(S): the least number of subbands that hold some demands.

    Parameters
    ----------
    values : iterable of numbers
        The values D^k of the demands S, each positive and at most `capacity`.
    capacity : number
        The capacity C of a subband.

    Examples
    --------
    >>> bin_count([6, 6, 6], 10), bin_count([4, 4, 4, 1], 10)
    (3, 2)
    """
    return len(pack(values, capacity))


def bin_bound(sizes: Iterable[int], room: int) -> int:
    """A lower bound on BP for whole sizes, in bounded time. It is BP itself unless the packing is hard."""
    falling = tuple(sorted(sizes, reverse=True))
    return _lower_bound(falling, room) if len(falling) > _QUICK_ITEMS else _solve(falling, room)[0]


def _as_integers(values: Iterable[Number], capacity: Number) -> tuple[list[int], int]:
    limit = exact(capacity, "the capacity")
    numbers = [exact(value, "a value to pack") for value in as_list(values, "the values to pack", "[6, 6, 4]")]
    for number in numbers:
        if not 0 < number <= limit:
            raise InputError(f"cannot pack {spell(number)}: values must be positive and at most {spell(limit)}")
    unit = common_unit(numbers)
    return [int(number / unit) for number in numbers], int(limit / unit)


@lru_cache(maxsize=1 << 16)
def _solve(sizes: Sizes, room: int) -> tuple[int, tuple[Sizes, ...]]:
    """A proven lower bound and a packing. They meet unless the search runs out of steps."""
    bins = _first_fit(sizes, room)
    bound = _lower_bound(sizes, room) if len(bins) > 2 else len(bins)
    search = _Search(room, _QUICK_STEPS)
    with suppress(_OutOfSteps):
        while bound < len(bins):
            if found := search.fill(sizes, bound):
                return bound, found
            bound += 1
    return bound, bins


def _first_fit(sizes: Sizes, room: int) -> tuple[Sizes, ...]:
    bins: list[list[int]] = []
    free: list[int] = []
    for size in sizes:
        for i, space in enumerate(free):
            if size <= space:
                bins[i].append(size)
                free[i] -= size
                break
        else:
            bins.append([size])
            free.append(room - size)
    return tuple(map(tuple, bins))


def _lower_bound(sizes: Sizes, room: int) -> int:
    """Over each size s: the items that leave no room for s fill a bin each, and the rest go by volume and count."""
    rising = sizes[::-1]
    volume = [0, *accumulate(rising)]
    best = max(min(1, len(sizes)), len(rising) - bisect_right(rising, room // 2))
    for least in {size for size in sizes if 0 < 2 * size <= room}:
        first, last = bisect_left(rising, least), bisect_right(rising, room - least)
        shared = max(-((volume[first] - volume[last]) // room), -((first - last) // (room // least)))
        best = max(best, len(rising) - last + shared)
    return best


class _OutOfSteps(Exception):
    """The search has used all the steps that it was allowed."""


class _Search:
    """Bin completion: the largest item left opens a bin, which is filled in every maximal way."""

    def __init__(self, room: int, steps: float) -> None:
        self.room, self.steps = room, steps
        self.failed: set[tuple[Sizes, int]] = set()

    def fill(self, sizes: Sizes, bins: int) -> tuple[Sizes, ...] | None:
        """A packing of `sizes` in at most `bins` bins, if there is one."""
        greedy = _first_fit(sizes, self.room)
        if len(greedy) <= bins:
            return greedy
        self._spend(len(sizes))
        if (sizes, bins) in self.failed or _lower_bound(sizes, self.room) > bins:
            return None
        for content, left in self._next_bins(sizes, bins):
            if (rest := self.fill(left, bins - 1)) is not None:
                return (content, *rest)
        self.failed.add((sizes, bins))
        return None

    def _next_bins(self, sizes: Sizes, bins: int, first: int = 0) -> Iterator[tuple[Sizes, Sizes]]:
        """The ways to fill the bin of the item `first`, each with what remains."""
        others, waste = sizes[:first] + sizes[first + 1 :], bins * self.room - sum(sizes)
        for added, left in self._completions(others, self.room - sizes[first], waste):
            yield (sizes[first], *added), left

    def _completions(self, sizes: Sequence[int], free: int, waste: int) -> Iterator[tuple[Sizes, Sizes]]:
        """The maximal subsets of `sizes` that fit in `free` and leave at most `waste`, each with what remains."""
        stack: list[tuple[int, int, int, Sizes, Sizes]] = [(0, free, sum(sizes), (), ())]
        while stack:
            self._spend(1)
            i, space, available, added, left = stack.pop()
            if space - available > waste:
                continue
            if i == len(sizes):
                if not left or left[-1] > space:
                    yield added, left
                continue
            size = sizes[i]
            stack.append((i + 1, space, available - size, added, (*left, size)))
            if size <= space and not (left and left[-1] == size):  # of equal items, take the first ones
                stack.append((i + 1, space - size, available - size, (*added, size), left))

    def _spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise _OutOfSteps


class _GuidedSearch(_Search):
    """The same, where the LP of Gilmore and Gomory says which bin to try first, and its weights rule others out."""

    def __init__(self, room: int, pause: Callable[[], object]) -> None:
        from cmlnd.problem.patterns import Patterns  # numpy and SCIP take a while to import

        super().__init__(room, inf)
        self.patterns, self.pause = Patterns(room, pause), pause

    def _next_bins(self, sizes: Sizes, bins: int, first: int = 0) -> Iterator[tuple[Sizes, Sizes]]:
        weight, most, used = self.patterns.solve(sizes, bins)
        if (spare := bins * most - sum(map(weight.__getitem__, sizes))) < 0:
            return
        item = used[0][0] if used else sizes[0]
        likely = ((each, tuple((Counter(sizes) - Counter(each)).elements())) for each in used if item in each)
        for content, left in chain(likely, super()._next_bins(sizes, bins, sizes.index(item))):
            if most - sum(map(weight.__getitem__, content)) <= spare:
                yield content, left

    def _spend(self, steps: int) -> None:
        self.pause()
