"""Panels that pass through one another."""
