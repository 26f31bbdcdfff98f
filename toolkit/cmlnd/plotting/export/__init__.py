"""Saving a figure: restyled for print, as an image, or as LaTeX."""
