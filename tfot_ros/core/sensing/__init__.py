"""From what a sensor gave to detections: checks, polar noise, clusters and rhythm."""
