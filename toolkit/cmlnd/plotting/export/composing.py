"""A figure handed to matplotlib, for an author to style and to compose with others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import plotly.graph_objects as go

from cmlnd.errors import InputError
from cmlnd.plotting.figure import SCREEN_WIDTH, changes, description
from cmlnd.plotting.labels import authored, plain
from cmlnd.plotting.page import Page, fitted
from cmlnd.plotting.scene import Scene

if TYPE_CHECKING:
    import matplotlib.figure


def to_matplotlib(figure: go.Figure, ax: Any = None, *, title: str | None = None) -> matplotlib.figure.Figure:
    r"""Draw one of the toolkit's figures with matplotlib.

    Parameters
    ----------
    figure : plotly figure
        What a `plot_*` function or `paper_style` returned. Since then, only its title may have been changed.
    ax : matplotlib Axes, or a sequence of them, optional
        Where to draw, in the style of your `rcParams`. For a figure with several panels, give one for each, or a
        subplot to divide among them. By default there is a new figure, of the size that `paper_style` set.
    title : str, optional
        A title in place of the figure's own; "" for none. In it, `$…$` is mathematics and `\$` is a dollar.

    Returns
    -------
    matplotlib.figure.Figure
        The new figure, or that of `ax`. `save_figure` takes either.

    Examples
    --------
    >>> import cmlnd
    >>> figure = cmlnd.paper_style(cmlnd.plot_instance(cmlnd.small_instance("grooming")), width_mm=127)
    >>> print(to_matplotlib(figure, title="$C = 10$").get_figwidth().round(6))
    5.0
    """
    from cmlnd.plotting.backends.matplotlib import draw_into, new_figure  # matplotlib takes a while to import

    plot, changed = description(figure), changes(figure)
    if plot is None or changed - {"title"}:
        state = "was made elsewhere" if plot is None else "has been changed in plotly"
        raise InputError(
            f"to_matplotlib draws cmlnd's figures as they were made, and this one {state}: "
            "pass the unchanged one, and change what comes back"
        )
    if title is None and changed:
        title = plain(figure.layout.title.text)
    heading = plot.title if title is None else authored(title)
    if ax is not None:
        return draw_into(plot.content, ax, heading)
    page = plot.page or Page(170 if isinstance(plot.content, Scene) else 120, None, 9)
    return new_figure(fitted(plot.content, page, heading))


def screenshot(figure: go.Figure) -> bytes:
    """A PNG of one of our figures as it was made, laid out for a notebook."""
    from cmlnd.plotting.backends.matplotlib import image, new_figure

    plot = description(figure)
    assert plot is not None
    page = Page(SCREEN_WIDTH * 25.4 / 96, figure.layout.height * 25.4 / 96, 11)
    return image(new_figure(fitted(plot.content, page, plot.title)), "png", 144)
