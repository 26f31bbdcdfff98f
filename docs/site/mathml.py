"""A Sphinx extension that writes mathematics as MathML, which browsers set with no script and no download."""

import re
from html import unescape

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_IN_HTML = re.compile(r"<script.*?</script>|\\\((.+?)\\\)", re.S)
_BARRED = re.compile(r"<mover>(<mi>\w</mi>)<mo[^>]*>&#x000AF;</mo></mover>")


def _mathml(latex: str, display: str = "inline") -> str:
    # The converter knows no `aligned`, and passes on whatever else it does not know as if it were a letter.
    latex = latex.replace(r"\begin{aligned}", r"\begin{array}{rlrlrl}").replace(r"\end{aligned}", r"\end{array}")
    mathml = convert(latex, display=display)
    if re.search(r"<mi>(\\|&<)", mathml):
        logging.getLogger(__name__).warning("this formula cannot be written as MathML: %s", latex)
    return _BARRED.sub(r'<mrow class="bar">\1</mrow>', mathml)  # Chromium's own bar vanishes into the letter


def _write(translator: HTML5Translator, node: nodes.Element) -> None:
    if isinstance(node, nodes.math_block):
        translator.body.append(f'<div class="formula">{_mathml(node.astext(), "block")}</div>')
    else:
        translator.body.append(_mathml(node.astext()))
    raise nodes.SkipNode


def _convert_outputs(app: Sphinx, doctree: nodes.document, name: str) -> None:
    r"""A notebook's HTML outputs mark their formulas with \( and \)."""
    for node in doctree.findall(nodes.raw):
        html = _IN_HTML.sub(lambda found: _mathml(unescape(found[1])) if found[1] else found[0], node.astext())
        node[:] = [nodes.Text(html)]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
    app.connect("doctree-resolved", _convert_outputs)
    return {"parallel_read_safe": True}
