"""The scenario ``lobby``: a robot drives round a block, among four people."""

from __future__ import annotations

import math

from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.laser.world import Route, Walker, Wall

_LEFT = math.pi / 2

LOBBY = LaserScene(
    "lobby",
    duration=30,
    robot=Route((
        (0, -7, -3, 0), (1, -7, -3, 0), (13, 2, -3, 0), (16, 3.5, -1.5, _LEFT),
        (20, 3.5, 1.5, _LEFT), (23, 2, 3, 2 * _LEFT), (30, -3, 3, 2 * _LEFT),
    )),
    walls=(
        Wall(((-2, -5), (-9, -5), (-9, 5), (0, 5))),
        Wall(((0, 5), (9, 5)), "dark"),
        Wall(((9, 5), (9, -5), (4, -5))),
        Wall(((4, -5), (-2, -5)), "glass"),
        Wall(((-2, -5), (-2, -8), (4, -8), (4, -5))),
        Wall(((-3, -0.5), (0, -0.5), (0, 1), (-3, 1), (-3, -0.5))),
    ),
    posts=((6, -2, 0.15), (6, 2, 0.15), (-6, 2, 0.15)),
    movers=(
        Walker(Route((
            (0, -5, -3.9), (10, 4.5, -3.9), (15, 7.5, -1), (21, 5, 3.8), (30, -4, 4),
        ))),
        Walker(Route((
            (0, -5, 0), (3, -3.5, -1.7), (9, 1.8, -1.6), (11, 2.2, 0), (19, 2.2, 0),
            (22, 1, 2), (30, -7, 1),
        ))),
        Walker(Route((
            (0, 1, -2), (4, 5, -1), (9, 7.8, -4), (13, 4.8, -2.6), (18, 5, 1), (23, 1, 4.3),
            (30, -7, 3),
        ))),
        Walker(Route((
            (0, 8, -4), (6, 3, -4.3), (12, 7, -3.2), (18, 8, 3), (24, 2, 2), (30, -4.5, 2),
        ))),
    ),
)  # fmt: skip
