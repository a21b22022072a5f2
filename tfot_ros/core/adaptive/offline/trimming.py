"""Cut off the ends of a tracklet that were not its object's."""

from __future__ import annotations

import numpy as np

from tfot_ros.core.adaptive.hits import Hit, in_order, path
from tfot_ros.core.adaptive.offline.record import Tracklet
from tfot_ros.core.adaptive.priors import MATURE, SIGNIFICANT

STRAGGLING = 2.5
"""A hit or two at an end, so many usual gaps from the rest, are taken for clutter."""
LEAP = 2.0
"""A step that is so many times as fast as any of the next few was one to another object."""


def trimmed(tracklet: Tracklet) -> Tracklet:
    """With its hits in order of time. It must have been reported."""
    hits = in_order(tracklet.hits)
    if len(hits) >= MATURE:
        hits = _without_stragglers(_after_leaps(hits, min(tracklet.reports)))
    return Tracklet(tracklet.id, hits, tracklet.reports)


def _after_leaps(hits: list[Hit], first_report: float) -> list[Hit]:
    """A young track knows little of its motion, and may have begun on strays or on a neighbour."""
    young = max(sum(hit.scan.time <= first_report for hit in hits), MATURE)
    times, places = path(hits[: young + MATURE + 1])
    lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)
    seconds = np.maximum(np.diff(times), [hit.scan.interval for hit in hits[1 : len(times)]])
    for row in reversed(range(len(lengths) - MATURE)):
        fastest = (lengths / seconds)[row + 1 : row + 1 + MATURE].max()
        if lengths[row] > LEAP * fastest * seconds[row] + np.sqrt(SIGNIFICANT * hits[row].variance):
            return hits[row + 1 :]
    return hits


def _without_stragglers(hits: list[Hit]) -> list[Hit]:
    gaps = np.diff([hit.scan.time for hit in hits])
    breaks = (gaps > STRAGGLING * np.quantile(gaps, 0.75)).nonzero()[0] + 1
    first = max(breaks[breaks < 2], default=0)
    return hits[first : min(breaks[breaks >= len(hits) - 2], default=len(hits))]
