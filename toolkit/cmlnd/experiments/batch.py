"""A batch: every combination of some instances and some settings."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from cmlnd._text import count, excerpt, one_of
from cmlnd.errors import InputError
from cmlnd.exact.numbers import require_at_most
from cmlnd.io import read
from cmlnd.io.files.text import FilePath
from cmlnd.problem import Instance
from cmlnd.problem.replacing import KEEP, checking_keywords, replaced
from cmlnd.solver.settings import METHODS, Settings

ROOT_GAPS = "root-gaps"
EXTENDED = frozenset(["paper", "basic", ROOT_GAPS])
NAME_SETS = ("families", "extensions")  # the options of which one value is a set of names
MAX_RUNS = 1_000_000


class Job(NamedTuple):
    """One run. `key` changes with the instance's name or data, and with any setting."""

    key: str
    instance: Instance
    instance_id: str
    settings: Mapping[str, Any]


@dataclass(frozen=True, init=False, repr=False)
class Batch:
    """Instances × methods × families × seeds × limits: the runs that `run` does.

    Each parameter is one value or a list, and each value means what it does in `solve`. The attributes hold tuples.

    Parameters
    ----------
    instances : Instance or path, or a list or dict of them
        A path is whatever `read` takes, and a file is named by its stem. A dict names the instances itself.
    methods : str or list
        Those of `solve`, and "root-gaps", which runs `root_gaps`.
    families : list, optional
        A list of names, or a list of such lists, for "paper" and "root-gaps". None is the paper's six.
    seeds : int or list
        Seeds of the search.
    time_limit : float or list, optional
        Seconds for each run.
    gap_limit : float or list
        The gap at which a run stops, as a fraction.
    node_limit : int or list, optional
        The number of tree nodes after which a run stops.
    threads : int or list
        Threads for each run.
    scip_cuts : bool or list
        Whether SCIP adds its own cutting planes.
    extensions : list, optional
        A list of names, or a list of such lists, for "paper", "basic" and "root-gaps". None is all, and an empty list
        is the model as printed.

    Examples
    --------
    >>> Batch(["sndlib:pdh", "sndlib:polska"], methods=["auto", "paper"], families=[["cutset"], None], seeds=[0, 1])
    <Batch: 12 runs on 2 instances>
    """

    instances: tuple[Instance, ...]
    methods: tuple[str, ...]
    families: tuple[tuple[str, ...], ...]
    seeds: tuple[int, ...]
    time_limit: tuple[float | None, ...]
    gap_limit: tuple[float, ...]
    node_limit: tuple[int | None, ...]
    threads: tuple[int, ...]
    scip_cuts: tuple[bool, ...]
    extensions: tuple[tuple[str, ...], ...]

    def __init__(
        self,
        instances: Iterable[Instance | FilePath] | Mapping[str, Instance | FilePath] | Instance | FilePath,
        *,
        methods: str | Iterable[str] = "auto",
        families: Iterable[Any] | None = None,
        seeds: int | Iterable[int] = 0,
        time_limit: float | Iterable[float | None] | None = None,
        gap_limit: float | Iterable[float] = 0.0,
        node_limit: int | Iterable[int | None] | None = None,
        threads: int | Iterable[int] = 1,
        scip_cuts: bool | Iterable[bool] = True,
        extensions: Iterable[Any] | None = None,
    ) -> None:
        given = {"methods": methods, "families": families, "seeds": seeds, "time_limit": time_limit, "threads": threads}
        given |= {"gap_limit": gap_limit, "node_limit": node_limit, "scip_cuts": scip_cuts, "extensions": extensions}
        axes = {name: axis(name, values) for name, values in given.items()}
        if axes["families"] != axis("families", None) and not {"paper", ROOT_GAPS}.intersection(axes["methods"]):
            raise InputError("families are switched on in the method 'paper', which is not among the methods")
        if axes["extensions"] != axis("extensions", None) and not EXTENDED.intersection(axes["methods"]):
            raise InputError("extensions are for the methods 'paper' and 'basic', which are not among the methods")
        if isinstance(instances, Mapping):
            named = [_named(source).replace(name=str(name)) for name, source in instances.items()]
        else:
            named = [_named(source) for source in _listed(instances, "instances")]
        require_at_most(len(named) * prod(map(len, axes.values())), MAX_RUNS, "runs")
        vars(self).update(instances=tuple(named), **axes)

    @checking_keywords("part of a batch")
    def replace(
        self,
        *,
        instances: Iterable[Instance | FilePath] | Mapping[str, Instance | FilePath] | Instance | FilePath = KEEP,
        methods: str | Iterable[str] = KEEP,
        families: Iterable[Any] | None = KEEP,
        seeds: int | Iterable[int] = KEEP,
        time_limit: float | Iterable[float | None] | None = KEEP,
        gap_limit: float | Iterable[float] = KEEP,
        node_limit: int | Iterable[int | None] | None = KEEP,
        threads: int | Iterable[int] = KEEP,
        scip_cuts: bool | Iterable[bool] = KEEP,
        extensions: Iterable[Any] | None = KEEP,
    ) -> Batch:
        """Parameters
        ----------
        instances, methods, families, seeds, time_limit, gap_limit, node_limit, threads, scip_cuts, extensions
            As in `Batch`. What is not given stays as it is.
        """
        return replaced(**locals())

    def __len__(self) -> int:
        return len(jobs(self))

    def __repr__(self) -> str:
        return f"<Batch: {count(len(self), 'run')} on {count(len(self.instances), 'instance')}>"


def jobs(batch: Batch) -> list[Job]:
    """The runs of `batch`, instance by instance, each once."""
    found = {}
    for instance in batch.instances:
        identity = _identity(instance)
        for settings in _settings(batch):
            key = _digest([instance.name, identity, settings])
            found[key] = Job(key, instance, identity, settings)
    return list(found.values())


def axis(name: str, values: Any) -> tuple[Any, ...]:
    """The checked values of one of `Batch`'s options, each in one spelling so that equal runs have equal keys."""
    if name in NAME_SETS:
        sets: list[Any] = _listed(values, name) if values is None or values else [()]
        if all(isinstance(item, str | type) for item in sets):
            sets = [sets]
        return tuple(dict.fromkeys(getattr(Settings("paper", **{name: item}), name) for item in sets))
    return tuple(dict.fromkeys(_checked(name, value) for value in _listed(values, name)))


def source_name(source: FilePath, instance: Instance) -> str:
    """A file's stem, or the name that a recipe such as "sndlib:polska" gave."""
    built_in = isinstance(source, str) and source.lower().startswith(("sndlib:", "small:"))
    return instance.name if built_in else Path(source).stem


def _checked(name: str, value: Any) -> Any:
    if name == "methods":
        return one_of("method", value, (*METHODS, ROOT_GAPS))
    if name == "scip_cuts":
        if not isinstance(value, bool):
            raise InputError(f"scip_cuts must be true or false, not {excerpt(value)}")
        return value
    option = "seed" if name == "seeds" else name
    value = getattr(Settings(**{option: value}), option)
    return None if value is None else float(value) if name in ("time_limit", "gap_limit") else int(value)


def _settings(batch: Batch) -> Iterator[dict[str, Any]]:
    names = ("seed", "time_limit", "gap_limit", "node_limit", "threads", "scip_cuts")
    axes = (batch.seeds, *(getattr(batch, name) for name in names[1:]))
    for method in batch.methods:
        families = batch.families if method in ("paper", ROOT_GAPS) else [None]
        for chosen, extensions, *values in product(families, batch.extensions if method in EXTENDED else [()], *axes):
            # A run of the printed model has no such setting, so that it has the key under which it was always stored.
            extended = {"extensions": extensions} if extensions else {}
            yield {"method": method, "families": chosen, **dict(zip(names, values)), **extended}


def _listed(values: Any, what: str) -> list[Any]:
    several = hasattr(type(values), "__iter__") and not isinstance(values, str | os.PathLike | dict)
    if not (listed := list(values) if several else [values]):
        raise InputError(f"a batch needs at least one value for {what}")
    return listed


def _named(source: Instance | FilePath) -> Instance:
    if isinstance(source, Instance):
        return source if source.name else source.replace(name=f"instance-{_identity(source)[:6]}")
    instance = read(source)
    return instance.replace(name=source_name(source, instance))


def _identity(instance: Instance) -> str:
    parts = ("nodes", "links", "demands", "capacity", "subband_costs", "virtual_nodes")
    return _digest([getattr(instance, part) for part in parts])


def _digest(data: object) -> str:
    return sha256(json.dumps(data, default=str, sort_keys=True).encode()).hexdigest()[:24]
