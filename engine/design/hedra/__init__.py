"""The kinds of design that are constructed from curves."""
