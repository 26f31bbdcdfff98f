"""Marking a student's answer in a notebook."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cmlnd._text import html_text

_COLOURS = {True: "#009E73", False: "#D55E00", None: "#999999"}


@dataclass(frozen=True, repr=False)
class Mark:
    """The marking of an answer, which a notebook displays in colour.

    Parameters
    ----------
    right : bool or None
        Whether the answer passed. It is None for an exercise that has no answer yet.
    message : str
        What the student reads.
    """

    right: bool | None
    message: str

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {_COLOURS[self.right]};padding:0.3em 0.7em"
        return f'<div style="{style}">{html_text(self.message)}</div>'


def check_answer(answer: Any, test: Callable[[Any], object], *, hint: str = "") -> Mark:
    """Mark the answer to an exercise. It never raises, so a notebook runs on past an exercise that is not done.

    Parameters
    ----------
    answer : object
        The student's answer, or `...` if there is none yet.
    test : callable
        A function of the answer, whose result is true if it is right.
    hint : str
        What to say after a wrong answer.

    Returns
    -------
    Mark
        It displays as its `message`. Its `right` is True, False or, with no answer yet, None.

    Examples
    --------
    >>> check_answer(4, lambda n: n * n == 16), check_answer(3, lambda n: n * n == 16, hint="Go higher.")
    (Right., Not yet. Go higher.)
    """
    if answer is Ellipsis:
        return Mark(None, "Not answered yet: replace the ... above, and run the cell again.")
    try:
        return Mark(True, "Right.") if test(answer) else Mark(False, f"Not yet. {hint}".strip())
    except Exception as error:  # an answer may be anything at all
        return Mark(False, f"That answer could not be checked: {error}")
