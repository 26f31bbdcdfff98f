"""Exact numbers, vectors and rows, their typesetting, and the time budget. Nothing here knows of networks."""
