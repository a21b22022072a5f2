"""How a target starts, is confirmed, is reported and ends."""
