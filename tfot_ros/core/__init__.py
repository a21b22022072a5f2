"""The tracker as a library: arrays in, tracks out. No ROS, no files, no clock.

The names in ``__all__`` are the package's whole public Python interface.
"""

from tfot_ros.core.config import SensorConfig, TrackerConfig
from tfot_ros.core.track import Track, Trajectory
from tfot_ros.core.tracker import Smoother, Tracker

__all__ = ["SensorConfig", "Smoother", "Track", "Tracker", "TrackerConfig", "Trajectory"]
