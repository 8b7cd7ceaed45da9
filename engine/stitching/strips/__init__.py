"""Make a flexible sheet from another, by switching strips of panels or adding parallel ones."""

from .operations import apply, describe, parse

__all__ = ["apply", "describe", "parse"]
