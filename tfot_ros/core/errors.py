"""The errors that blame the input. Any other is a bug, and is never reported as the user's."""


class InputError(ValueError):
    """A scan, a file, an argument or a setting cannot be used. The message names the cause."""


class TransformError(LookupError):
    """A transform between two frames is not available. The message names the cause."""
