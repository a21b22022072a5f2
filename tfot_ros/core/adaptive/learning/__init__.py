"""What the scans show of each sensor and of the scene. It is the prior of every target."""
