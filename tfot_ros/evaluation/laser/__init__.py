"""A simulated 2-D laser on a robot, among walls and things that move."""
