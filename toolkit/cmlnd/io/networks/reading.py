"""`read`: from one file or several, in any format, to an instance."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Literal

from cmlnd.exact.numbers import Number
from cmlnd.io.files.text import FilePath
from cmlnd.io.networks.combine import combine
from cmlnd.io.networks.draft import Draft, DraftDemand, DraftLink
from cmlnd.io.networks.hints import Hints
from cmlnd.io.networks.options import Options
from cmlnd.io.networks.recognise import read_parts
from cmlnd.io.networks.small import small_path
from cmlnd.io.networks.tables import Table
from cmlnd.problem import Instance, Node, sndlib


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles. Searching them for cycles would double the time for a large file."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def read(
    source: FilePath,
    *more: FilePath,
    demands: int | Literal["all"] | None = None,
    seed: int | None = None,
    scale: Number | None = None,
    split: bool = False,
    capacity: Number | None = None,
    subbands: int | None = None,
    unit_cost: Number | None = None,
    subband_costs: Iterable[Number] | None = None,
    fibre_cost: Number | None = None,
    cost_per_km: Number | None = None,
    virtual_nodes: Iterable[Node] | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    columns: Mapping[str | int, str] | None = None,
    sheets: Iterable[str] | None = None,
    header: bool | None = None,
    blanks: Iterable[str] | None = None,
    length_unit: str | None = None,
    traffic_unit: str | None = None,
    coordinates: Literal["plane", "sphere"] | None = None,
    default_length: Number | None = None,
) -> Instance:
    """The instance in a file, or in a topology file and a demand file. The format is told from the content.

    An option overrides what the files say. The instance's `notes` say how each column was understood, and what was
    merged, assumed or ignored.

    Parameters
    ----------
    source : path or str
        A file (our JSON, SNDlib, GML, GraphML, node-link JSON, GNPy, Net2Plan, an edge list, CSV or Excel),
        "sndlib:NAME" or "small:NAME".
    *more : path or str
        Further sources, such as the demands for a topology.
    demands : int or "all", optional
        Keep this many of the largest. The default is 10 of SNDlib's demands, and all of any others.
    seed : int, optional
        Draw `demands` (10) random demands instead, with values in (0.2 C, C].
    scale : number, optional
        Multiplies each demand.
    split : bool
        Whether to cut a demand above the capacity into full subbands and a rest. Otherwise it is an error.
    capacity : number, optional
        The capacity C of a subband. If the files have none: twice the largest demand, or 100 for random demands.
    subbands : int, optional
        The number of subbands, |W|. If the files price none, it is 5.
    unit_cost : number, optional
        Subband w costs (1 + w) × `unit_cost`. If the files price none, it is 10.
    subband_costs : iterable of numbers, optional
        The cost c(w) of each subband, instead of `subbands` and `unit_cost`.
    fibre_cost : number, optional
        The cost b of each fibre. One that nothing prices costs 1.
    cost_per_km : number, optional
        A fibre costs this times its length, plus any `fibre_cost`.
    virtual_nodes : iterable of str, optional
        The nodes V1 that have a ROADM.
    encoding : str, optional
        The files' encoding, where they leave it in doubt.
    decimal : {".", ","}, optional
        The decimal mark of a table, where it is in doubt.
    columns : mapping, optional
        What columns or edge attributes mean, as in ``{"Peak": "value", "links.txt:3": "length"}``. A key is a heading
        or a number from 1, after "FILE:" or "SHEET:" if it is for one table. Links have a "source", "target", "cost",
        "cost_per_km" and "length"; demands an "origin", "destination", "value" and "count"; either a "unit"; and nodes
        a "node", "longitude", "latitude", "x", "y" and "roadm". "ignore" leaves a column out.
    sheets : iterable of str, optional
        The only sheets of a workbook, or layers of a Net2Plan file, to read.
    header : bool, optional
        Whether a first line that could be data is a header or a line of counts instead.
    blanks : iterable of str, optional
        Texts, such as "NaN", that mean that a cell has no entry.
    length_unit : {"km", "m", "mi", "nmi", "ft"}, optional
        The unit of lengths, and of positions on a plane, where a file states none. The default is km.
    traffic_unit : {"b/s", "kb/s", "Mb/s", "Gb/s", "Tb/s"}, optional
        The unit of demands that state none. Demands in one unit keep their numbers, and mixed units become Gb/s.
    coordinates : {"plane", "sphere"}, optional
        Whether positions are x and y, or degrees of longitude and latitude.
    default_length : number, optional
        The km for which a link is priced if it has no length and cannot be measured.

    Examples
    --------
    >>> read("sndlib:polska", demands=14, subbands=3)
    <Instance 'polska-top14': 12 nodes, 18 links, 14 demands, 3 subbands of capacity 396>
    """
    options = Options(
        demands,
        seed,
        scale,
        split,
        capacity,
        subbands,
        unit_cost,
        subband_costs,
        fibre_cost,
        cost_per_km,
        virtual_nodes,
        default_length,
    )
    hints = Hints(encoding, decimal, columns, sheets, header, blanks, length_unit, traffic_unit, coordinates)
    with _collector_paused():
        return options.apply(gather([source, *more], hints))


def small_instance(name: str) -> Instance:
    """One of the tiny instances that ship with the package.

    Parameters
    ----------
    name : str
        One of `small_instances()`.

    Examples
    --------
    >>> small_instance("three-fours")
    <Instance 'three-fours': 2 nodes, 1 link, 3 demands, 2 subbands of capacity 10>
    """
    return read(small_path(name))


@_collector_paused()
def gather(sources: Sequence[FilePath], hints: Hints) -> Draft:
    """What `sources` hold together, with names checked and parallel links merged."""
    notes: list[str] = []
    parts: list[Draft | Table] = []
    for source in sources:
        kind, colon, name = source.partition(":") if isinstance(source, str) else ("", "", "")
        if colon and kind.lower() == "sndlib":
            parts.append(_sndlib_draft(name))
        else:
            parts += read_parts(small_path(name) if colon and kind.lower() == "small" else source, hints, notes)
    hints.check()
    draft = combine(parts, hints)
    draft.notes = list(dict.fromkeys([*notes, *draft.notes]))
    return draft


def _sndlib_draft(name: str) -> Draft:
    network = sndlib(name, demands="all")
    source = f"sndlib:{name}"
    return Draft(
        source,
        "SNDlib, from topohub",
        network.name.rpartition("-")[0],
        dict.fromkeys(network.nodes),
        [DraftLink(u, v, None, None, source) for u, v, _ in network.links],
        [DraftDemand(*demand, source) for demand in network.demands],
        dict(network.positions),
        from_sndlib=True,
    )
