"""Fold angles alone: how degree-4 vertices, joined in a network, move with one driver."""
