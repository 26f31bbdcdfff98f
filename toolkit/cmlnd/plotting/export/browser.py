"""The image of a plotly figure that only plotly knows how to draw: one that was changed, or made elsewhere."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from typing import Any

import kaleido
import plotly.graph_objects as go
from choreographer.browsers import Chromium
from kaleido.errors import ChromeNotFoundError

from cmlnd.errors import CmlndError, InputError

_NO_BROWSER = (
    "a plotly figure that was changed, or made elsewhere, is drawn by Chrome or Chromium, and none was found: install "
    "one, run `plotly_get_chrome`, or set BROWSER_PATH to its program; HTML, CSV and LaTeX (.tex) need no browser, nor "
    "does one of cmlnd's own figures if you change it only with paper_style or to_matplotlib"
)


class _OfflineChromium(Chromium):
    def get_cli(self) -> Sequence[str]:
        return [*super().get_cli(), "--disable-background-networking", "--disable-quic"]


def image(figure: go.Figure, kind: str, dpi: int) -> bytes:
    width, height = figure.layout.width or 900, figure.layout.height or 450
    options: Any = {"format": kind, "width": width, "height": height, "scale": dpi / 96 if kind == "png" else 1}
    try:
        # Kaleido would fetch MathJax from the internet.
        file = kaleido.calc_fig_sync(
            figure.to_dict(), options, kopts={"mathjax": False, "browser_cls": _OfflineChromium}
        )
    except ChromeNotFoundError:
        raise InputError(_NO_BROWSER) from None
    except Exception as error:  # Kaleido's and the browser's failures share no root
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise CmlndError(f"the browser could not draw the figure ({cause}); set BROWSER_PATH to try another") from error
    return _with_resolution(file, dpi) if kind == "png" else file


def _with_resolution(png: bytes, dpi: int) -> bytes:
    """`png` with a pHYs chunk after its header, so that LaTeX and word processors show it at its true size."""
    dots_per_metre = round(dpi / 0.0254)
    chunk = b"pHYs" + struct.pack(">IIB", dots_per_metre, dots_per_metre, 1)
    return png[:33] + struct.pack(">I", 9) + chunk + struct.pack(">I", zlib.crc32(chunk)) + png[33:]
