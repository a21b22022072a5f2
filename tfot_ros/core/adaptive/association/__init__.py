"""Which detection is whose: the likelihood of each pair, the assignment, and the update."""
