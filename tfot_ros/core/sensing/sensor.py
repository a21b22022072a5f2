"""What the engine remembers of each sensor's recent messages."""

from __future__ import annotations

from collections import deque

from tfot_ros.core.config import SensorConfig
from tfot_ros.core.measurements import Measurements, SensorKind
from tfot_ros.core.sensing.cluster_radius import ClusterRadius
from tfot_ros.core.sensing.rhythm import Rhythm


class Sensor:
    def __init__(self, index: int, config: SensorConfig, learns: bool) -> None:
        self.index = index
        self.config = config
        self.kind = SensorKind()
        """The kind that its last scan declared."""
        self.rhythm = Rhythm(learns)
        self.recent: deque[Measurements] = deque(maxlen=8)
        """Its last scans, as they came."""
        self.scans: deque[Measurements] = deque(maxlen=8)
        """Those scans once each object's returns are merged."""
        self.clusters = ClusterRadius()

    @property
    def cluster_radius(self) -> float:
        return self.config.cluster_radius or self.clusters.radius * self.kind.allows_clustering

    @property
    def learns_noise(self) -> bool:
        config = self.config
        return config.learn_noise and (config.is_noise_set or not self.kind.has_known_noise)

    def has_changed_clustering(self, scan: Measurements) -> bool:
        """Take in a scan. True if it shows that returns should be merged, or should not be."""
        if not self.rhythm.learns or self.config.cluster_radius or not self.kind.allows_clustering:
            return False
        was_clustered = bool(self.clusters.radius)
        self.clusters.note(scan)
        return was_clustered != bool(self.clusters.radius)
