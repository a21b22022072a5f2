"""Hindsight: whole tracks, once the run is over."""
