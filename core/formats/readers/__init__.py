"""One file a grid format."""
