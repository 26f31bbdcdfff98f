"""Text for people: messages, and users' words set in HTML or LaTeX so that they stay words."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from difflib import get_close_matches
from html import escape
from typing import Any

from cmlnd.errors import InputError

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "\n": " ",
}
# Math-mode spellings that both MathJax and pdflatex know; inside \text{} the two disagree about escapes.
_LATEX_MATH = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\backslash ",
    "~": r"{\sim}",
    "^": r"{\wedge}",
    "<": r"{\mathord{<}}",
    ">": r"{\mathord{>}}",
    "|": r"{\vert}",
}


def excerpt(value: object, length: int = 60) -> str:
    """The start of `repr(value)`, for a message.

    >>> excerpt("text", 4), excerpt([10**5000])
    ("'te…", '<list with too many digits to print>')
    """
    try:
        text = repr(value)
    except ValueError:  # Python prints no integer of over 4,300 digits
        return f"<{type(value).__name__} with too many digits to print>"
    return text if len(text) <= length else f"{text[: length - 1]}…"


def as_list(items: Any, what: str, example: str = "") -> list[Any]:
    # A mapping would lose its values. A graph's view of its nodes is also a set, and stands for the nodes.
    is_mapping = isinstance(items, Mapping) and not isinstance(items, Set)
    if isinstance(items, str | bytes) or is_mapping or not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list{example and f', as in {example}'}, not {excerpt(items)}")
    return list(items)


def unknown(kind: str, name: object, known: Iterable[str], where: object = "") -> InputError:
    """The error for a name that is not among `known`, with a near match or else the choices."""
    choices = {choice.casefold(): choice for choice in known}
    near = get_close_matches((name[:100] if isinstance(name, str) else excerpt(name)).casefold(), choices, n=1)
    if near:
        hint = f"; did you mean {choices[near[0]]!r}?"
    elif 0 < len(choices) <= 30:
        hint = f"; choose from {', '.join(map(repr, choices.values()))}"
    else:
        hint = ""
    return InputError(f"{where}{': ' if where else ''}unknown {kind} {excerpt(name, 100)}{hint}")


def one_of(kind: str, name: Any, known: Collection[str], where: object = "") -> Any:
    """`name`, which must be among `known`."""
    if name not in known:
        raise unknown(kind, name, known, where)
    return name


def some(items: Sequence[str], most: int = 6) -> str:
    """The first few of `items`, for a message.

    >>> some(["A", "B", "C"], 2)
    'A, B, …'
    """
    return ", ".join(items[:most]) + (", …" if len(items) > most else "")


def count(number: int, noun: str) -> str:
    """
    >>> count(1, "node"), count(1200, "demand")
    ('1 node', '1,200 demands')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def latex_text(text: str) -> str:
    """`text` for LaTeX's text mode."""
    return "".join(_LATEX.get(char, char) for char in text)


def name_latex(name: str) -> str:
    r"""A user's name in math mode, where it stays text.

    >>> print(name_latex("a_b"))
    \text{a}\_\text{b}
    """
    marked = "".join(f"}}{_LATEX_MATH[char]}\\text{{" if char in _LATEX_MATH else char for char in name)
    return f"\\text{{{marked}}}".replace(r"\text{}", "") or "{}"


def html_text(text: object) -> str:
    """`text` for a page. A dollar sign gets an element of its own, so that MathJax does not pair it with another."""
    return escape(str(text)).replace("$", "<span>$</span>")


def html_card(title: str, facts: Iterable[tuple[str, object]]) -> str:
    """A titled table of facts, for `_repr_html_`. Everything given is escaped."""
    cell = 'style="text-align:left"'
    rows = "".join(f"<tr><th {cell}>{html_text(k)}</th><td {cell}>{html_text(v)}</td></tr>" for k, v in facts)
    return f"<div><b>{html_text(title)}</b><table>{rows}</table></div>"
