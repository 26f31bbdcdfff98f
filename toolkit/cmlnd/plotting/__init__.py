"""Results in, plotly figures out, and their export.

The public names are listed in `__init__.pyi`, and those of `cmlnd.widgets` are offered here too. Each is imported on
first use, so a plot does not load the widgets.
"""

import lazy_loader

from cmlnd import widgets as _widgets

_own, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [*_names, *_widgets.__all__]


def __getattr__(name: str) -> object:
    return getattr(_widgets, name) if name in _widgets.__all__ else _own(name)


def __dir__() -> list[str]:
    return __all__
