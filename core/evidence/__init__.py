"""Numerical evidence for a placement: the rank of its equations, and a state estimate."""
