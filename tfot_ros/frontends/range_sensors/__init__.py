"""From the returns of a laser or a dense cloud to the objects among them that move, in metres."""
