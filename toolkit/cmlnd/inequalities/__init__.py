"""The variables and rows of (2)–(8), and the families of valid inequalities."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
