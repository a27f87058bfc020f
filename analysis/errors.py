"""The error for a mistake in what the user gave us."""


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the remedy."""
