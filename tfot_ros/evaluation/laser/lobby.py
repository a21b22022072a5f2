"""The scenario ``lobby``: a robot drives round a block, among four people, one of whom stops."""

from __future__ import annotations

import math

from tfot_ros.evaluation.laser.scene import LaserScene
from tfot_ros.evaluation.laser.world import Route, Walker, Wall

_NORTH, _WEST = math.pi / 2, math.pi

LOBBY = LaserScene(
    "lobby",
    duration=30,
    robot=Route((
        (0, 0, 0, 0), (1, 0, 0, 0), (13, 9, 0, 0), (16, 10.5, 1.5, _NORTH),
        (20, 10.5, 4.5, _NORTH), (23, 9, 6, _WEST), (30, 4, 6, _WEST),
    )),
    walls=(
        Wall(((5, -2), (-2, -2), (-2, 8), (7, 8))),
        Wall(((7, 8), (16, 8)), "dark"),
        Wall(((16, 8), (16, -2), (11, -2))),
        Wall(((11, -2), (5, -2)), "glass"),
        Wall(((5, -2), (5, -5), (11, -5), (11, -2))),
        Wall(((4, 2.5), (7, 2.5), (7, 4), (4, 4), (4, 2.5))),
    ),
    posts=((14.5, 1, 0.15), (14.5, 5, 0.15), (1, 4, 0.15)),
    movers=(
        Walker(Route(((0, 2, -1), (10, 11, -1), (15, 12.5, 2.5), (20, 10.5, 6.5), (30, -1, 6.5)))),
        Walker(Route((
            (0, 1.5, 3), (3, 3.5, 1.3), (8, 8.2, 1.4), (11, 9.2, 4), (17, 9.2, 4),
            (20, 7, 5.1), (30, -1, 5),
        ))),
        Walker(Route((
            (0, 7, 0.9), (5, 12, 1.5), (10, 13, 6), (14, 10, 7.2), (21, 3, 7.2), (24, 2.3, 5),
            (30, 0, 2),
        ))),
        Walker(Route((
            (0, 12, 0), (4, 15, -1), (9, 13.5, 0), (13, 13.6, 3.5), (17, 12.5, 7.2), (22, 7, 7.3),
            (30, 2.5, 7.2),
        ))),
    ),
)  # fmt: skip
