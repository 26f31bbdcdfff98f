"""The words on a plot: text, with mathematics where the plot asks for it, spelt for each backend."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from html import escape, unescape

from cmlnd._text import excerpt
from cmlnd.errors import InputError

#: A string is text, whatever it holds. A tuple has text at its even places, and LaTeX's mathematics between them.
Label = str | tuple[str, ...]

#: The size of the type, in the pixels that every length in a plot is given in.
EM = 13
LINE = 1.25 * EM

_SIGNS = {
    **dict(zip(["leq", "le", "geq", "ge", "neq", "to", "in", "times", "cdot", "infty", "sum", "pm"], "≤≤≥≥≠→∈×·∞Σ±")),
    **dict(zip(["backslash", "sim", "wedge", "vert", "ell", ",", ";", "quad"], "\\~^|ℓ   ")),
    **dict.fromkeys(["left", "right", "mathord", "mathrm", "mathbf", "mathit", "mathcal", "mathbb", "!"], ""),
}
_TOKEN = re.compile(r"\\text\{(?P<text>[^{}]*)\}|\\(?P<command>[A-Za-z]+|.)|(?P<other>.)", re.S)
_WIDTHS = {**dict.fromkeys(" .,:;'|!()[]{}-ijltfrI", 0.3), **dict.fromkeys("mwMW%→…#&@<>=+≤≥", 0.85)}


def math(latex: str) -> Label:
    return ("", latex, "")


def joined(*labels: Label) -> Label:
    """
    >>> joined("the side ", math("T"), ".")
    ('the side ', 'T', '.')
    """
    whole = [""]
    for first, *rest in map(parts, labels):
        whole[-1:] = [whole[-1] + first, *rest]
    return whole[0] if len(whole) == 1 else tuple(whole)


def parts(label: Label) -> tuple[str, ...]:
    return (label,) if isinstance(label, str) else label


def authored(title: object) -> Label:
    r"""An author's title, in which $…$ is mathematics and \$ a dollar.

    >>> authored(r"\$5 for $C = 10$"), authored("US$ 5")
    (('$5 for ', 'C = 10', ''), 'US$ 5')
    """
    if not isinstance(title, str):
        raise InputError(f"a title must be a string, not {excerpt(title)}")
    pieces = re.split(r"(?<!\\)\$((?:\\.|[^\\$])+)\$", title)
    return joined(*(math(piece) if i % 2 else piece.replace(r"\$", "$") for i, piece in enumerate(pieces)))


def as_html(label: Label) -> str:
    r"""`label` for plotly, which has no MathJax offline, and would read tags, $…$ and %{…} in text.

    >>> as_html(joined("a_b & <c>: ", math(r"Y_{\text{AB}} \geq \alpha^2")))
    'a_b &amp; &lt;c&gt;: Y<sub>AB</sub> ≥ α<sup>2</sup>'
    """
    return "".join(_math_html(part) if i % 2 else _escaped(part) for i, part in enumerate(parts(label)))


def plain(html: object) -> str:
    """The text of one of plotly's labels, on one line."""
    return "" if html is None else unescape(re.sub(r"</?[a-z]+\b[^<>]*>", "", str(html).replace("<br>", " ")))


def extent(label: Label) -> tuple[float, float]:
    """About the width and height of `label`, in a face as wide as Helvetica or Computer Modern."""
    lines = [plain(line) for line in as_html(label).split("<br>")]
    return EM * max(sum(map(_letter_width, line)) for line in lines), EM + LINE * (len(lines) - 1)


def wrapped(label: Label, width: float) -> Label:
    r"""`label`, broken at the spaces of its text into lines of about `width`.

    >>> wrapped("three short words", 80)
    'three short\nwords'
    """
    words: list[Label] = [""]
    for i, part in enumerate(parts(label)):
        first, *rest = [math(part)] if i % 2 else part.replace("\n", " \n").split(" ")
        words[-1:] = [joined(words[-1], first), *rest]
    whole = line = words[0]
    for word in words[1:]:
        forced = parts(word)[0].startswith("\n")
        fits = not forced and extent(joined(line, " ", word))[0] <= width
        whole = joined(whole, " " if fits else "" if forced else "\n", word)
        line = joined(line, " ", word) if fits else word
    return whole


def shortened(name: str, width: float) -> str:
    """A name on one line of at most `width`, with its middle left out if need be.

    >>> shortened("Llanfairpwllgwyngyll", 70)
    'Llanf…gyll'
    """
    name = text = " ".join(name.split())
    for kept in range(min(len(name) - 1, 200), 0, -1):
        if extent(text)[0] <= width:
            break
        text = f"{name[: (kept + 1) // 2]}…{name[len(name) - kept // 2 :]}"
    return text


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1
    return _WIDTHS.get(letter, 0.72 if letter.isupper() else 0.55)


def _escaped(text: str) -> str:
    return escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{").replace("\n", "<br>")


def _math_html(latex: str) -> str:
    html, script, closing = "", "", []
    for token in _TOKEN.finditer(latex.replace("\\backslash ", "\\backslash{}")):
        if token["other"] in ("_", "^"):
            script = "sub" if token[0] == "_" else "sup"
            continue
        opens, closes = (f"<{script}>", f"</{script}>") if script else ("", "")
        if token["other"] == "{":
            html += opens
            closing.append(closes)
        elif token["other"] == "}":
            html += closing.pop() if closing else ""
        else:
            text = _sign(token["command"]) if token["command"] else token["other"] or token["text"]
            html += opens + _escaped(text) + closes
        script = ""
    return html


def _sign(command: str) -> str:
    with suppress(KeyError):
        name = command.upper().removeprefix("VAR").replace("LAMBDA", "LAMDA")
        return unicodedata.lookup(f"GREEK {'CAPITAL' if command[0].isupper() else 'SMALL'} LETTER {name}")
    return _SIGNS.get(command, command)
