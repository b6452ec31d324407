"""Background work: what the workers are asked to do, and for whom."""
