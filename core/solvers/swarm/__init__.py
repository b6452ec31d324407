"""What the population methods share. A new one supplies its `Steps` to `loop.search`."""
