"""Grids, the judge and the solvers. Nothing here knows about the screen."""
