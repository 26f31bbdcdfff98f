"""All that a plot shows, as data that travels with its plotly figure."""

from __future__ import annotations

import json
from dataclasses import dataclass, is_dataclass
from typing import Any

from cmlnd.plotting.chart import Axis, Bars, Cells, Chart, Note, Panel, Rule, Series, Style
from cmlnd.plotting.labels import Label
from cmlnd.plotting.page import Page
from cmlnd.plotting.scene import Edge, Layer, Scene
from cmlnd.plotting.solid import Body, Solid


@dataclass(frozen=True)
class Description:
    """`height` is that on a screen, in pixels. A figure in the paper style has a `page`."""

    content: Chart | Scene | Solid
    title: Label
    height: int | None = None
    page: Page | None = None

    def to_json(self) -> str:
        return json.dumps(self, default=_encoded, separators=(",", ":"))

    @staticmethod
    def from_json(text: str) -> Description:
        return json.loads(text, object_hook=_decoded)


_CLASSES = (
    Axis,
    Bars,
    Body,
    Cells,
    Chart,
    Description,
    Edge,
    Layer,
    Note,
    Page,
    Panel,
    Rule,
    Scene,
    Series,
    Solid,
    Style,
)
_BY_NAME = {cls.__name__: cls for cls in _CLASSES}


def _encoded(value: Any) -> Any:
    return {"class": type(value).__name__, **vars(value)} if is_dataclass(value) else value.tolist()


def _decoded(fields: dict[str, Any]) -> Any:
    return _BY_NAME[fields.pop("class")](**{name: _frozen(value) for name, value in fields.items()})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
