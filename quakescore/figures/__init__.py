"""Figures. That of a result is made from the result alone."""

from quakescore.figures.rendering import draw, render, render_each, save, without_words

__all__ = ["draw", "render", "render_each", "save", "without_words"]
