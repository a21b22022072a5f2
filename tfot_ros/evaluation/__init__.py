"""Simulated scenes, rival filters, metrics and Monte Carlo runs. Not a public interface."""
