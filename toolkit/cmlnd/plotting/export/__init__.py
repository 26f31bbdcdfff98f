"""Saving a figure, restyling it for print, and handing it to matplotlib."""
