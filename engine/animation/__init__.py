"""A design as a 3D program plays it."""
