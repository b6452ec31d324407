"""The browser front end. Workers import parts of this package, so nothing is imported here."""
