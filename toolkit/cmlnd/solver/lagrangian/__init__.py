"""The method "auto": branch-and-bound with a Lagrangian relaxation. See docs/exactness.md."""
