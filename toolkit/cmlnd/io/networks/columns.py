"""Which column of a list means what, from its heading and its entries."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache

from cmlnd._text import excerpt, unknown
from cmlnd.errors import InputError
from cmlnd.io.files.cells import Cell, Sheet, SheetRow, is_number
from cmlnd.io.files.text import located
from cmlnd.io.networks import units
from cmlnd.io.networks.hints import column_option

Ranks = dict[str, list[tuple[int, int]]]

ENDS = ("source", "target")
LINK_FIGURES = ("cost", "cost_per_km", "length")
SPELT_OUT = ("source", "origin", "target", "destination", "value", "demand", "traffic", "cost", "length", "distance")
LABELS = {"id", "ids", "name", "no", "nr", "num", "number", "index", "idx", "ref", "code", "key", "type", "class"}
ROLE_OF = {"origin": "source", "destination": "target", "longitude": "x", "latitude": "y"}

# A heading is one of these, less any filler. Earlier words win over later ones.
_PHRASES = {
    "source": "source origin from src orig start a_end node_a node_1 site_a site_1 city_a city_1 end_1 u s o "
    "origine origen origem de von quelle ingress end_a endpoint_a endpoint_1 sources origins sender",
    "target": "target destination to dst dest end sink b_end z_end node_b node_2 node_z site_b site_2 site_z "
    "city_b city_2 end_2 v t d destino vers nach ziel egress end_b end_z endpoint_b endpoint_z endpoint_2 "
    "targets destinations receiver",
    "node": "node name label city site id",
    "x": "longitude lon long lng x easting",
    "y": "latitude lat y northing",
    "roadm": "roadm virtual",
    "lightpath": "lightpath",
    "count": "count quantity qty multiplicity number_of_demands number_of_circuits number_of_services circuits",
}
# A heading has one of these among its words.
_WORDS = {
    "value": "value traffic volume demand demands amount valeur trafic demande wert bedarf valor",
    "cost": "cost costs price cout kosten coste prix preis",
    "length": "length distance dist len km longueur lange miles mileage mi metres meters kilometres kilometers",
    "rate": "bandwidth bitrate datarate rate size throughput bw",
}
_FILLER = {"node", "id", "name", "city", "site"}
_AXIS_FILLER = {"coord", "coordinate", "pos", "position", "deg", "degrees", *units.KM}
_UNIT = {"unit", "units", "uom"}
_MONEY = re.compile(r"[€$£¥]|(?<![a-z])k?(eur|euros?|usd|gbp|chf|capex|opex)(?![a-z])", re.I)
_EQUIPMENT = {"line", "link", "port", "channel", "max", "maximum"}
_NO_TRAFFIC = {"delay", "latency", "loss", "gain", "hops", "priority", "time", "duration", "year", "error", "growth"}


def words(cell: Cell) -> list[str]:
    """
    >>> words(" Coût [EUR] "), words("demandValue (Gb/s)"), words("NODE1"), words("Demand #")
    (['cout'], ['demand', 'value'], ['node', '1'], ['demand', 'no'])
    """
    text = re.sub(r"(?<=[^\s#])\s*#|(?i:\bn[°º])", " no ", str(cell)[:100])
    text = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return re.findall(r"[^\W\d_]+|\d+", units.spaced(re.sub(r"(?<=.)[(\[].*", "", text)).casefold())


@lru_cache(maxsize=20_000)
def roles(heading: str) -> dict[str, int]:
    """The roles that a heading could stand for, each with its rank. The lowest rank wins a role."""
    if is_number(heading):
        return {}
    parts = words(heading)
    phrases = ["_".join(parts), "_".join(part for part in parts if part not in _FILLER)]
    phrases += parts[-1:] if set(parts) <= _FILLER else []
    axis = "_".join(part for part in parts if part not in _AXIS_FILLER)
    found = {}
    for role, known in _PHRASES.items():
        spelt = [*phrases, axis] if role in ("x", "y") else phrases
        if places := [i for i, phrase in enumerate(known.split()) if phrase in spelt]:
            found[role] = 2 * places[0] + ("id" in parts)
    if re.fullmatch(r"(?i)(#|n[or]\.?|num(ber)?) ?(of )?(demands|circuits|services|requests)", heading):
        return {"count": 0}
    if LABELS & set(parts) or re.search(r"(?i)[(\[](#|id|no\.?)[)\]]", heading):
        return found
    figures = {
        role: 2 * places[0] + (len(parts) > 1)
        for role, known in _WORDS.items()
        if (places := [i for i, word in enumerate(known.split()) if word in parts])
    }
    if units.per_km(heading) and not re.match(r"(?i)(length|distance) ?/", heading):
        return found | ({"cost_per_km": 0} if is_cost_per_km(heading) else {})  # or else it is like a loss in dB/km
    if _UNIT & set(parts):
        return found | ({"unit": 0} if parts[-1] in _UNIT and "cost" not in figures else {})
    if "x" in found or "y" in found:
        return found
    if units.length_unit_in(heading) in units.KM and {"span", "fibre", "fiber", "link", "route"} & set(parts):
        figures.setdefault("length", 99)
    if units.traffic_unit_in(heading) and not figures and "capacity" not in parts:
        figures["rate"] = 0
    if _NO_TRAFFIC & set(parts):
        figures.pop("rate", None)
    return found | figures


def is_cost_per_km(text: str) -> bool:
    priced = {*_WORDS["cost"].split(), "rate"} & set(words(text)) or _MONEY.search(text) or "cost" in text.casefold()
    return bool(priced and units.per_km(text))


def ends_in(text: str) -> list[str]:
    """The roles of the words in `text` that name an end, in order.

    >>> ends_in("Destination PoP"), ends_in("to/from")
    (['target'], ['target', 'source'])
    """
    parts = words(re.sub(r"[(\[]", " ", text))
    parts = [part for part in parts if part[1:] or [len(other) for other in parts] == [1, 1]]
    return [role for part in parts for role in roles(part) if role in ENDS]


def ranks(row: SheetRow, given: Mapping[int, str]) -> Ranks:
    """For each role, the columns that could have it, each with its rank."""
    found: Ranks = {}
    for column, cell in enumerate(row.cells[:200]):
        for role, rank in roles(str(cell)[:200]).items() if column not in given else ():
            found.setdefault(role, []).append((rank, column))
    for column, meaning in given.items():
        found.setdefault(ROLE_OF.get(meaning, meaning), []).append((-1, column))
    return found


def choose(sheet: Sheet, header: SheetRow, found: Ranks, wanted: Sequence[str], columns: dict[str, int]) -> None:
    """Give each `wanted` role that is not yet in `columns` to its best column, if it has one."""
    for role in wanted:
        choices = sorted(choice for choice in found.get(role, ()) if choice[1] not in columns.values())
        if choices and role not in columns:
            if choices[1:] and choices[0][0] == choices[1][0]:
                raise _either(sheet, header, choices[0][1], choices[1][1], role)
            columns[role] = choices[0][1]


def choose_value(sheet: Sheet, header: SheetRow, rows: list[SheetRow], found: Ranks, columns: dict[str, int]) -> None:
    """Find the column with the demands' values, or else one that may have them, whose role is then "figure"."""

    def numeric(column: int) -> bool:
        return any(units.is_quantity(row.get(column)) for row in rows[:100])

    taken = {column for role, column in columns.items() if role != "count"}
    taken |= {column for choices in found.values() for rank, column in choices if rank < 0}
    rates = [column for _, column in found.get("rate", ()) if column not in taken and numeric(column)]
    first_end = min(columns[end] for end in ENDS)
    numbers = [
        column
        for column, cell in enumerate(header.cells[:200])
        if column > first_end and column not in taken and cell != "" and numeric(column)
        if not {"id", "no", "index"} & set(words(cell))
    ]
    spare = [column for column in numbers if not (LABELS | _NO_TRAFFIC) & set(words(header.get(column)))]
    spare += [column for column in numbers if column == columns.get("count") and column not in spare]
    if (value := columns.get("value")) is None:
        check_spelling(sheet, header, taken)
        figures = rates or ([] if columns.keys() & LINK_FIGURES or numbers[1:] else spare)
        if len(figures) == 1:
            columns["figure"] = figures[0]
            if columns.get("count") == figures[0]:
                del columns["count"]
        return
    if (-1, value) in found["value"]:
        return
    others = rates or [column for column in spare if column != columns.get("count")]
    if numeric(value):
        # A column headed "demand" may number the demands, or count them.
        heading, entries = str(header.get(value)), [str(row.get(value)) for row in rows if row.get(value) != ""]
        if units.traffic_unit_in(heading) or not all(entry.isdecimal() and len(entry) < 20 for entry in entries):
            return
        vague = words(heading) in (["demand"], ["demands"], ["demande"])
        rivals = [column for column in rates if not _EQUIPMENT & set(words(header.get(column)))]
        ids = sorted(map(int, entries))
        serial = len(ids) > 1 and ids == list(range(ids[0], ids[0] + len(ids)))
        leading = value < first_end and len(set(ids)) == len(ids)
        if vague and leading and serial and not others:
            cause = f"this column seems to number the demands; if not, give {column_option(sheet, value, 'value')}"
            raise located(sheet.location(header, value), cause)
        if not (vague and leading and (serial or rivals)):
            if (vague and (rivals or (leading and others))) or (rivals and serial and "value" not in words(heading)):
                raise _either(sheet, header, value, (rivals or others)[0], "value")
            return
    if others[1:]:
        raise _either(sheet, header, others[0], others[1], "value")
    if others:
        columns["value"] = others[0]


def check_spelling(sheet: Sheet, header: SheetRow, used: set[int], needed: int = 1) -> None:
    """Raise an error if `needed` of the unused headings are nearly ones that we know."""
    slips: list[InputError] = []
    for column, cell in enumerate(header.cells[:50]):
        phrase = "_".join(words(cell))
        if column not in used and phrase not in SPELT_OUT and "_" not in phrase:
            near = get_close_matches(phrase, SPELT_OUT, cutoff=0.75)
            if near and abs(len(near[0]) - len(phrase)) <= 1:
                error = f"{unknown('column', str(cell), near)} Or give {column_option(sheet, column, 'ignore')}"
                slips.append(located(sheet.location(header, column), error))
    if len(slips) >= needed:
        raise slips[0]


def _either(sheet: Sheet, header: SheetRow, first: int, second: int, role: str) -> InputError:
    one, other = (
        excerpt(str(header.get(column)), 40) if header.cells else f"column {column + 1}" for column in (first, second)
    )
    return located(
        sheet.location(header) if header.cells else sheet,
        f"both {one} and {other} could be the {role}; choose one, as with {column_option(sheet, second, role)}",
    )
