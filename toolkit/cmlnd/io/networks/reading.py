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

    A source may also be "sndlib:NAME" or "small:NAME". The instance's `notes` say what was merged, assumed or ignored.
    An option takes the place of what the files say:

    - `demands`: keep this many of the largest, or "all"; SNDlib's default to 10. With a `seed`, draw random ones.
    - `scale` multiplies each demand. `split=True` cuts a demand above the capacity into full subbands and a rest.
    - `capacity`: if the files have none, twice the largest demand.
    - `subband_costs`, or `subbands` (5) that cost (1 + w) × `unit_cost` (10).
    - `fibre_cost` (1) for each fibre, `cost_per_km` times its length, or their sum.
    - `virtual_nodes`: the nodes with a ROADM.
    - `encoding` and the `decimal` mark, where a file leaves them in doubt.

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
    """One of the tiny instances that `small_instances` lists.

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
