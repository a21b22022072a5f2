"""The adaptive method. ``method.AdaptiveMethod.step`` is the place to start reading."""
