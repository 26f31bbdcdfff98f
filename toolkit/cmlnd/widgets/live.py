"""A solve that runs in the background, with its gap plot kept up to date."""

from __future__ import annotations

import asyncio
from collections.abc import Generator, Iterable
from contextlib import suppress
from threading import Event, Thread
from time import monotonic
from typing import Any
from weakref import WeakKeyDictionary

import ipykernel
import ipywidgets as widgets

from cmlnd._text import count, html_text
from cmlnd.inequalities import Inequality
from cmlnd.plotting.figure import running_cell
from cmlnd.plotting.gap import outcome, plot_gap, progress_figure
from cmlnd.problem import Instance, Solution
from cmlnd.solver import Progress, Result, solve
from cmlnd.solver.result import spell_float, spell_gap
from cmlnd.solver.settings import Cut
from cmlnd.widgets.dashboard import Dashboard, error_html

_MAX_POINTS = 600
_STILL_SECONDS = 10
_INTERRUPT = " Interrupt the kernel to stop and keep the best design."
_HEARS_DURING_AWAIT = ipykernel.version_info >= (7, 4)  # an older kernel holds a click back until the cell has ended

_started_by: WeakKeyDictionary[LiveSolve, tuple[str | None, str | None]] = WeakKeyDictionary()


def solve_live(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap_limit: float = 0.0,
    node_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    families: Iterable[str | type[Inequality]] | None = None,
    cuts: Iterable[Cut] = (),
    scip_cuts: bool = True,
    extensions: Iterable[str] | None = None,
    start: Solution | Result | None = None,
) -> LiveSolve:
    """Start `solve` in the background and return at once. It displays as a live plot with a stop button.

    The parameters are those of `solve`, but for `progress` and `stop`, which the widget supplies. Running a notebook's
    cell again stops the solves that it started before, whose buttons go with its output.

    Parameters
    ----------
    instance : Instance
        The network and its demands.
    method : {"auto", "paper", "basic", "compact", "heuristic"}
        The fastest, the paper's section 4, (2)–(8) alone, a plain flow model, or a design with no bound.
    time_limit : float, optional
        Seconds, building the model included.
    gap_limit : float
        Stop once (cost − lower bound) / cost is at most this fraction.
    node_limit : int, optional
        Stop after so many nodes of the search tree; 1 solves the root alone.
    threads : int
        Cores for "auto" and "heuristic".
    seed : int
        The same seed repeats a run on one thread, unless it is cut short.
    families : iterable, optional
        Which of the paper's six families "paper" separates, as names or classes; by default all.
    cuts : iterable
        Further inequalities, or families with a `separate` method. They are trusted to be valid.
    scip_cuts : bool
        Whether SCIP adds its own cutting planes.
    extensions : list of str, optional
        What "paper" and "basic" do beyond the paper's section 4; by default all, and `()` is the model as printed.
    start : Solution or Result, optional
        An earlier design to improve on.

    Returns
    -------
    LiveSolve
        `await live` or `live.wait()` gives the result, and `live.stop()` the best so far.

    Examples
    --------
    >>> import cmlnd
    >>> solve_live(cmlnd.small_instance("grooming"), method="compact").wait()
    <Result of compact: optimal, cost 42>
    """
    cell, run = running_cell()
    for earlier, (its_cell, its_run) in list(_started_by.items()):
        if cell is not None and its_cell == cell and its_run != run:
            earlier._ask_to_stop()
    options = {
        "method": method,
        "time_limit": time_limit,
        "gap_limit": gap_limit,
        "node_limit": node_limit,
        "threads": threads,
        "seed": seed,
        "families": families,
        "cuts": cuts,
        "scip_cuts": scip_cuts,
        "extensions": extensions,
        "start": start,
    }
    live = LiveSolve(instance, options)
    _started_by[live] = cell, run
    return live


class LiveSolve(Dashboard):
    """A running solve. `await live` or `live.wait()` gives its result, and `stop()` ends it with the best so far.

    Parameters
    ----------
    instance : Instance
        The network and its demands.
    options : dict
        Keyword arguments for `solve`, other than `progress` and `stop`.

    Attributes
    ----------
    figure : plotly figure or None
        The gap plot now on show.

    Examples
    --------
    >>> import cmlnd
    >>> live = cmlnd.solve_live(cmlnd.small_instance("grooming"), method="compact")
    >>> live.wait().status, live.running
    ('optimal', False)
    """

    def __init__(self, instance: Instance, options: dict[str, Any]) -> None:
        self._button = widgets.Button(description="Stop", icon="stop", tooltip="Stop, and keep the best design")
        super().__init__([self._button])
        self._button.on_click(self._reporting(self._ask_to_stop))
        self._instance = instance
        self._history: list[Progress] = []
        self._due, self._still_due, self._hint = 0.0, 0.0, ""
        self._loop: asyncio.AbstractEventLoop | None = None
        with suppress(RuntimeError):  # there is no kernel
            self._loop = asyncio.get_running_loop()
        self._outcome: Result | Exception | None = None
        self._started, self._stopping, self._done = Event(), Event(), Event()
        Thread(target=self._work, args=(options,), name="cmlnd-live", daemon=True).start()
        self._started.wait()
        if isinstance(self._outcome, Exception):  # bad options fail here, in the caller's cell
            raise self._outcome

    @property
    def running(self) -> bool:
        """Whether the solve has yet to end."""
        return not self._done.is_set()

    def __await__(self) -> Generator[Any, None, Result]:
        """Unlike `wait`, this leaves the kernel free to hear the button, if ipykernel is 7.4 or later."""
        if not _HEARS_DURING_AWAIT:
            self._button.layout.display, self._hint = "none", _INTERRUPT
        try:
            while self.running:
                yield from asyncio.sleep(0.1).__await__()
        except asyncio.CancelledError:
            self._ask_to_stop()
            if _HEARS_DURING_AWAIT:  # otherwise the interrupt stands in for the button
                raise
        return self.wait()

    def wait(self) -> Result:
        """The result, once there is one. The kernel is deaf to the button meanwhile, so interrupt it to stop."""
        self._hint = _INTERRUPT
        while self.running:
            try:
                self._done.wait(0.1)
            except KeyboardInterrupt:
                self._ask_to_stop()
        self._refresh_stills()  # a notebook that is run by a script hears only the cell that it is running
        if not isinstance(self._outcome, Result):
            raise self._outcome or RuntimeError("the solve ended with no result")
        return self._outcome

    def stop(self) -> Result:
        """End the search, and return the best so far."""
        self._ask_to_stop()
        return self.wait()

    def close(self) -> None:
        """End the search, and free the widget. Its last picture stays, and `wait()` still gives the result."""
        self._ask_to_stop()
        self._done.wait()
        super().close()

    def _ask_to_stop(self) -> None:
        self._stopping.set()
        self._button.disabled = True

    def _work(self, options: dict[str, Any]) -> None:
        try:
            self._outcome = result = solve(self._instance, progress=self._report, stop=self._stopping, **options)
            ending = f"Stopped ({result.stopped})" if result.stopped else "Finished"
            text = f"{ending} after {result.seconds:.1f} s, {outcome(result)}"
            self._show(plot_gap(result), _status(text), still=False)
        except Exception as error:  # passed on by wait()
            self._outcome = error
            self._show(self.figure, error_html(error), still=False)
        finally:
            self._button.disabled = True
            self._done.set()
            self._started.set()
            self._ask_for_stills()

    def _ask_for_stills(self) -> None:
        """The kernel's thread draws them, since matplotlib may be at work there and is not thread-safe."""
        self._still_due = monotonic() + _STILL_SECONDS
        if self._loop is not None:
            with suppress(RuntimeError):  # the loop has been closed
                self._loop.call_soon_threadsafe(self._refresh_stills)

    def _report(self, now: Progress) -> None:
        self._history.append(now)
        if len(self._history) > _MAX_POINTS:
            self._history = [*self._history[:-1:2], now]
        if (began := monotonic()) >= self._due:
            cost = "no design yet" if now.upper_bound is None else f"cost {spell_float(now.upper_bound)}"
            gap = "" if now.gap is None else f", gap {spell_gap(now.gap)}"
            text = f"Running for {now.seconds:.0f} s: {cost}{gap}, {count(now.tree_nodes, 'tree node')}.{self._hint}"
            self._show(progress_figure(self._history, self._instance.name), _status(text), still=False)
            # Drawing holds the interpreter, which the solver's callbacks need too.
            self._due = began + min(2, max(0.5, 20 * (monotonic() - began)))
            if began >= self._still_due:
                self._ask_for_stills()
        self._started.set()

    def __repr__(self) -> str:
        return f"<LiveSolve: {'running' if self._outcome is None else repr(self._outcome)}>"


def _status(text: str) -> str:
    return f'<p role="status">{html_text(text)}</p>'
