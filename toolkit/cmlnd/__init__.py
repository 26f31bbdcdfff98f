"""Capacitated multi-layer network design with unsplittable demands: a polyhedral lab and an exact solver.

The public names are listed in `__init__.pyi`. Each is imported on first use, which keeps `import cmlnd` quick.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
