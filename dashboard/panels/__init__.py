"""One module a panel, with its layout and its callbacks."""
