"""`read`: from one file or several, in any format, to an instance."""

from __future__ import annotations

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

from cmlnd._text import excerpt
from cmlnd.errors import InputError
from cmlnd.exact.numbers import Number
from cmlnd.io.files.text import FilePath
from cmlnd.io.networks.combine import combine
from cmlnd.io.networks.draft import Draft, DraftDemand, DraftLink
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
) -> Instance:
    """The instance in a file, or in a topology file and a demand file. The format is told from the content.

    An option overrides what the files say. The instance's `notes` say what was merged, assumed or ignored.

    Parameters
    ----------
    source : path or str
        A file (our JSON, SNDlib, GML, GraphML, node-link JSON, CSV or xlsx), "sndlib:NAME" or "small:NAME".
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
    )
    with _collector_paused():
        return options.apply(gather([source, *more], encoding=encoding, decimal=decimal))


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
def gather(sources: Sequence[FilePath], *, encoding: str | None = None, decimal: str | None = None) -> Draft:
    """What `sources` hold together, with names checked and parallel links merged."""
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {excerpt(decimal)}")
    notes: list[str] = []
    parts: list[Draft | Table] = []
    for source in sources:
        kind, colon, name = source.partition(":") if isinstance(source, str) else ("", "", "")
        if colon and kind.lower() == "sndlib":
            parts.append(_sndlib_draft(name))
        else:
            parts += read_parts(
                small_path(name) if colon and kind.lower() == "small" else source, encoding, decimal, notes
            )
    draft = combine(parts)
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
