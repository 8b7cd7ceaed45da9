"""The one exception that the engine raises for bad input."""


class QuadfoldError(ValueError):
    """A refusal whose message names the cause and the way out, fit to show to a user."""
