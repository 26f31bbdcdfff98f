"""Each draws the description of a plot: in plotly, in matplotlib, or as LaTeX."""
