"""Units of length and of traffic, as headings and cells spell them."""

import re
from fractions import Fraction

from cmlnd.io.files.cells import Cell, is_number

KM = {
    "km": Fraction(1),
    "m": Fraction("0.001"),
    "mi": Fraction("1.609344"),
    "nmi": Fraction("1.852"),
    "ft": Fraction("0.0003048"),
}
GBPS = {f"{prefix}b/s": Fraction(1000) ** power for power, prefix in enumerate(["", "k", "M", "G", "T"], -3)}

_LENGTHS = {
    "km": r"kms?|kilom[eèé]t(?:re|er|ro)s?",
    "nmi": r"nmi|nautical[ _]miles?",
    "mi": r"mi|miles?|mileage|meilen|millas",
    "m": r"m|m[eè]t(?:re|er|ro)s?",
    "ft": r"ft|feet|foot",
}
_LENGTH = "|".join(f"(?P<{unit}>{pattern})" for unit, pattern in _LENGTHS.items())
_RATE = r"(?P<prefix>[kmgt]|kilo|mega|giga|tera|)(?:bps|b(?:its?)?[ _]?(?:/|per)[ _]?s(?:ec(?:ond)?)?|bits?|b_s)"
_SHORT_RATE = re.compile(r"([mgt])(?:b|e|be)?", re.I)
_BYTES = re.compile(r"[kKMGT]i?B(?:/s|ps)|(?i:\b[kmgt]?bytes?\b)")
_BRACKETS = re.compile(r"[(\[]\s*([^)\]]+?)\s*[)\]]")
_OTHER_LENGTH = re.compile(r"(?:(?<=[ _]in[ _])\w+|(?<=[ _])(?:nm|cm|mm|yd|yards?|hops|ms))$", re.I)
_QUANTITY = re.compile(r"(.{0,99}\d)\s*([^\W\d][^\d]{0,20})")
# A factor makes another unit, as in "1000 km", but a year does not.
_START = r"(?:(?<!\d)(?!(?:19|20)\d\d\b)(?P<factor>(?:\d+|thousands?|hundreds?)(?: of)?) ?)?(?<![^\W\d_])(?<!')"
_LENGTH_IN, _RATE_IN = (re.compile(rf"{_START}(?:{unit})(?![^\W_])", re.I) for unit in (_LENGTH, _RATE))
_PER = re.compile(r"(?:/|(?<![^\W_])(?:per|par|pro|por|je)(?![^\W_]))[ _]*(.+)", re.I)


def length_unit(text: str) -> str | None:
    """The key of `KM` that `text` spells, if any."""
    found = re.fullmatch(_LENGTH, text.strip(" .()[]"), re.I)
    return found.lastgroup if found else None


def traffic_unit(text: str) -> str | None:
    """The key of `GBPS` that `text` spells, if any. MB/s has none, since some mean bits by it and some bytes.

    >>> traffic_unit("Gbit/s"), traffic_unit("MBPS"), traffic_unit("GE"), traffic_unit("MB/s")
    ('Gb/s', 'Mb/s', 'Gb/s', None)
    """
    text = text.strip(" .()[]")
    found = re.fullmatch(_RATE, text, re.I) or _SHORT_RATE.fullmatch(text)
    return f"{found[1][:1].upper().replace('K', 'k')}b/s" if found and not _BYTES.search(text) else None


def length_unit_in(heading: str) -> str:
    """The unit in a heading: a key of `KM`, or the text that stands where a unit would, or nothing.

    >>> [length_unit_in(text) for text in ("lengthMiles", "Span [m]", "length (1000 km)", "length (rods)", "length")]
    ['mi', 'm', '1000 km', 'rods', '']
    """
    if found := _LENGTH_IN.search(spaced(heading)):
        return found[0] if found["factor"] else str(found.lastgroup)
    if found := _BRACKETS.search(heading):
        return found[1]
    return found[0] if (found := _OTHER_LENGTH.search(heading)) else ""


def length_unit_in_title(title: str) -> str:
    """As in a heading, but a sentence has letters, numbers and brackets for other reasons."""
    for found in _LENGTH_IN.finditer(title):
        if not found["factor"] and (len(found[0]) > 2 or title[: found.start()].lower().endswith(("in ", "(", "["))):
            return str(found.lastgroup)
    return ""


def traffic_unit_in(heading: str) -> str:
    """The unit in a heading: a key of `GBPS`, or a rate that is none of them, or nothing.

    >>> [traffic_unit_in(text) for text in ("Bit rate (Gb/s)", "demandMbps", "load [G]", "load (10 Gb/s)", "load")]
    ['Gb/s', 'Mb/s', 'Gb/s', '10 Gb/s', '']
    """
    if found := _BYTES.search(heading):
        return found[0]
    for found in _RATE_IN.finditer(spaced(heading)):
        if found["prefix"] or not found[0].lower().endswith(("bit", "bits")):
            return found[0] if found["factor"] else traffic_unit(found[0]) or ""
    return (traffic_unit(found[1]) or "") if (found := _BRACKETS.search(heading)) else ""


def per_km(heading: str) -> Fraction | None:
    """If a heading's figures are for each unit of length, the km in that unit.

    >>> per_km("EUR/km"), per_km("costPer100km"), per_km("cost per year")
    (Fraction(1, 1), Fraction(100, 1), None)
    """
    text = re.sub(r"(?i)per(?=\d|km|mile)", " per ", spaced(heading))
    if not (per := _PER.search(text)) or not (found := _LENGTH_IN.search(per[1])):
        return Fraction(1) if re.search(r"(?i)(cost|price)[ _]?km|km[ _](cost|price)|kilometric", text) else None
    return KM[str(found.lastgroup)] * (int(found["factor"]) if (found["factor"] or "").isdecimal() else 1)


def per_traffic(heading: str) -> bool:
    """Whether a heading's figures are for each unit of traffic."""
    per = _PER.search(spaced(heading))
    return bool(per and not per_km(heading) and (traffic_unit_in(per[1]) or traffic_unit(per[1])))


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """
    >>> split_unit("2,5 Gb/s"), split_unit("80km"), split_unit("3 rods")
    (('2,5', 'Gb/s'), ('80', 'km'), ('3 rods', ''))
    """
    found = isinstance(cell, str) and not cell[-1:].isdigit() and _QUANTITY.fullmatch(cell)
    if found and is_number(found[1]) and (length_unit(found[2]) or traffic_unit(found[2])):
        return found[1], found[2]
    return cell, ""


def is_quantity(cell: Cell) -> bool:
    return is_number(split_unit(cell)[0])


def spaced(text: str) -> str:
    """
    >>> spaced("ToNodeId"), spaced("nodeA"), spaced("10 GbE")
    ('To Node Id', 'node A', '10 GbE')
    """
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text[:200])
