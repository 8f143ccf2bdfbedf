"""Banded systems and piecewise parabolas. Nothing here knows of a bond."""
