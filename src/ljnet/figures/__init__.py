"""The figures of a run: one function a figure, from its tables to a matplotlib Figure."""

from ljnet.figures.catalogue import draw, draw_all

__all__ = ["draw", "draw_all"]
