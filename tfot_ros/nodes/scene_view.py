"""The view of a simulated scene, on which the demo's nodes agree without talking."""

from __future__ import annotations

import numpy as np

from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.scenarios import Scenario
from tfot_ros.evaluation.simulation import bounds
from tfot_ros.formats.rviz import View

MARGIN = 1.22
"""The view's width over the scene's, which leaves room for the legend and the scores."""


def scene_view(scene: Scenario | LaserScene, frame: str = "", seed: int = 0) -> View:
    """A view of the seed's first runs. It contains seed 0's view, in which the scores are
    placed."""
    if isinstance(scene, LaserScene):
        corners = scene.bounds
    else:
        corners = np.vstack([bounds(scene, each) for each in {0, seed}])
    low, high = corners.min(axis=0), corners.max(axis=0)
    centre, sides = [*((low + high) / 2).tolist(), 0.0], [*(MARGIN * (high - low)).tolist(), 0.0]
    return View(frame, centre, sides, is_final=True)
