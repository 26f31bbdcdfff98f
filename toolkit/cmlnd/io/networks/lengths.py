"""The links' lengths: as stated, or measured between positions, or estimated where some positions are missing."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import asin, atan2, cos, degrees, dist, hypot, radians, sin, sqrt
from statistics import fmean

from cmlnd._text import count, some
from cmlnd.exact.numbers import exact, spell
from cmlnd.io.files.text import at, located
from cmlnd.io.networks.draft import Draft, DraftLink
from cmlnd.io.networks.units import KM
from cmlnd.problem import Node

EARTH_RADIUS_KM = 6371

_Position = tuple[float, float]


def lengths(draft: Draft, links: Sequence[DraftLink], default: Fraction | None, notes: list[str]) -> list[Fraction]:
    """The km of each of `links`. `default` is for those that can be neither read nor measured."""
    if draft.length_fault:
        raise draft.length_fault
    known = {link[:2]: link.length for link in draft.links if link.length is not None}
    figures = {link[:2]: link.cost for link in draft.links if link.cost is not None}
    if draft.cost_as_km and not known and not draft.positions and set(figures.values()) - {1}:
        known = {ends: figure * draft.cost_as_km for ends, figure in figures.items()}
        notes.append(f"took the links' figures for lengths, of {spell(draft.cost_as_km)} km each, and not for costs")
    if draft.positions and any(link[:2] not in known for link in links):
        known = _measured(draft, known, default is None, notes)
    if missing := [link for link in links if link[:2] not in known]:
        if default is None:
            node = next(node for node in missing[0][:2] if node not in draft.positions)
            raise located(
                missing[0].location,
                f"the link has no length and {node!r} has no position, so it has no cost per km; "
                "give --default-length, or name the lengths with --column",
            )
        notes.append(f"assumed a length of {spell(default)} km on {count(len(missing), 'link')}")
    return [known.get(link[:2], default or Fraction(0)) for link in links]


def _measured(
    draft: Draft, stated: dict[tuple[Node, Node], Fraction], estimate: bool, notes: list[str]
) -> dict[tuple[Node, Node], Fraction]:
    on_earth, unit = _on_earth(draft), draft.plane_unit or "km"
    positions, known = dict(draft.positions), dict(stated)

    def distance(u: Node, v: Node) -> Fraction:
        km = _great_circle(positions[u], positions[v]) if on_earth else dist(positions[u], positions[v]) * KM[unit]
        with at(draft.file):
            return exact(f"{km:.{0 if on_earth else 3}f}", "a link's length")

    def measure() -> int:
        pairs = [link[:2] for link in draft.links if link[:2] not in known and positions.keys() >= {*link[:2]}]
        known.update((pair, distance(*pair)) for pair in pairs)
        return len(pairs)

    how = "longitude and latitude, to the nearest km" if on_earth else f"{unit} on a plane, to the nearest metre"
    told = "" if draft.geographic is not None else "; --coordinates says otherwise"
    done = f"measured {count(number, 'link')} from positions taken" if (number := measure()) else "took the positions"
    notes.append(f"{done} as {how}{told}")
    if not estimate:
        return known
    if placed := _place(draft, positions, on_earth):
        notes.append(
            f"put {count(len(placed), 'node')} with no position ({some(list(map(repr, placed)), 3)}) in the middle of "
            f"their neighbours, to estimate {count(measure(), 'length')}; --default-length gives one instead"
        )
    if rest := [link[:2] for link in draft.links if link[:2] not in known]:
        sample = list(known.values()) or [distance(u, v) for u, v in pairwise(positions)]
        mean = round(sum(sample) / Fraction(len(sample) or 1), 0 if on_earth else 3)
        why = "the mean of the known distances" if mean else "as no distance is known"
        notes.append(
            f"assumed {spell(mean or 1)} km, {why}, on {count(len(rest), 'link')} to nodes with no position; "
            "--default-length gives another"
        )
        known |= dict.fromkeys(rest, mean or Fraction(1))
    return known


def _on_earth(draft: Draft) -> bool:
    """Whether the positions are degrees. It is an error if both readings are plausible."""
    beyond = [node for node, (x, y) in draft.positions.items() if abs(x) > 360 or abs(y) > 90]
    if draft.geographic and beyond:
        cause = f"the position of {beyond[0]!r} is no longitude and latitude in degrees"
        raise located(draft.file, f"{cause}; correct it, or give --coordinates plane")
    if draft.geographic is not None or beyond:
        return bool(draft.geographic)
    numbers = [number for position in draft.positions.values() for number in position]
    whole = all(number.is_integer() for number in numbers)
    if draft.named_xy and whole:
        return False
    if draft.named_xy or whole or max(map(abs, numbers)) <= 1:  # the last is a drawing's layout
        cause = "the positions may be on a plane, or degrees of longitude and latitude"
        raise located(draft.file, f"{cause}; give --coordinates plane or --coordinates sphere")
    return True


def _place(draft: Draft, positions: dict[Node, _Position], on_earth: bool) -> list[Node]:
    """Put each node that has no position amid its neighbours, if they are in two places or more."""
    around: dict[Node, set[_Position]] = {}
    for link in draft.links:
        for node, other in (link[:2], link[1::-1]):
            if node not in positions and other in positions:
                around.setdefault(node, set()).add(positions[other])
    placed = {node: _middle(sorted(others), on_earth) for node, others in around.items() if len(others) > 1}
    positions |= placed
    return [node for node in draft.nodes if node in placed]


def _middle(positions: list[_Position], on_earth: bool) -> _Position:
    if not on_earth:
        return fmean(x for x, _ in positions), fmean(y for _, y in positions)
    angles = [(radians(x), radians(y)) for x, y in positions]
    x, y, z = map(fmean, zip(*((cos(b) * cos(a), cos(b) * sin(a), sin(b)) for a, b in angles)))
    return degrees(atan2(y, x)), degrees(atan2(z, hypot(x, y)))


def _great_circle(start: _Position, end: _Position) -> float:
    x1, y1, x2, y2 = map(radians, (*start, *end))
    haversine = sin((y2 - y1) / 2) ** 2 + cos(y1) * cos(y2) * sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))
