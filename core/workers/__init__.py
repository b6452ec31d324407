"""A pool of worker processes, for the dashboard and for comparisons."""
