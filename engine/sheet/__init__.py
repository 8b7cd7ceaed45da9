"""Panels before they move: the polygon mesh, and the grid of angles and lengths."""
