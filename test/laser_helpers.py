"""Send a simulated laser scene down the pipeline, as messages."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from bag_helpers import STORE, make, transforms

from tfot_ros.core.engine import Engine
from tfot_ros.evaluation.laser.scene import Laser, LaserScene
from tfot_ros.evaluation.laser.world import Route, Walker, Wall
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.formats.bags.types import message_types
from tfot_ros.formats.messages import robot
from tfot_ros.formats.messages.builders import Messages
from tfot_ros.formats.messages.stamps import from_seconds
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

MESSAGES = Messages(message_types(STORE))
ROOM = Wall(((-4, -6), (10, -6), (10, 6), (-4, 6), (-4, -6)))
PARKED = Route(((0, 0, 0, 0), (1, 0, 0, 0)))
DRIVING = Route(((0, 0, 0, 0), (10, 6, 0, 0)))
CENTRED = Laser(beams=720, ahead=0.0)


def walker(*waypoints, **details):
    return Walker(Route(waypoints), **details)


def scene(duration, *movers, robot=PARKED, walls=(ROOM,), laser=CENTRED, **details):
    return LaserScene("test", duration, robot, walls, movers=movers, laser=laser, **details)


def cloud(header, **fields):
    data = np.column_stack(list(fields.values())).astype("<f4")
    layout = [
        make("sensor_msgs/PointField", name=name, offset=4 * place, datatype=7, count=1)
        for place, name in enumerate(fields)
    ]
    shape = {"height": 1, "width": len(data), "point_step": 4 * len(fields)}
    octets = data.ravel().view(np.uint8)
    return make("sensor_msgs/PointCloud2", header=header, fields=layout, data=octets, **shape)


def as_cloud(scan):
    angles = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
    ranges, angles = scan.ranges[np.isfinite(scan.ranges)], angles[np.isfinite(scan.ranges)]
    return cloud(scan.header, x=ranges * np.cos(angles), y=ranges * np.sin(angles))


class Run:
    """``change`` makes another message of each scan, and ``odometry`` another pose of each."""

    def __init__(self, world=None, change=None, odometry=None, mount=None, kind=Engine, **values):
        self.log, self.outputs, self.truth, recorded = [], [], [], RecordedTransforms()
        self.journal = Journal(self.log.append, self.log.append)
        parameters = Parameters.from_values(values)
        self.pipeline = Pipeline(parameters, recorded.lookup, self.journal, engine_type=kind)
        if world is None:
            return
        place = world.laser.ahead, 0, 0
        recorded.add(transforms(0, robot.BASE, robot.LASER, place, mount), is_static=True)
        for sweeps in pairwise(world.sweeps(seed=0)):
            stamps = [from_seconds(1 + sweep.time) for sweep in sweeps]
            for stamp, sweep in list(zip(stamps, sweeps, strict=True))[bool(self.truth) :]:
                pose = odometry(sweep) if odometry else sweep.odometry
                moved = SimpleNamespace(transforms=[robot.odometry(MESSAGES, stamp, pose)])
                recorded.add(moved, is_static=False)
            scan = robot.laser_scan(MESSAGES, stamps[0], world.laser, sweeps[0].ranges)
            self.send(change(scan) if change else scan)
            self.truth.append(sweeps[0].truth.positions)

    def send(self, message):
        self.pipeline.receive("", message.__msgtype__, message, 0)
        self.outputs += self.pipeline.drain(None)

    @property
    def ids(self):
        return {track.id for output in self.outputs for track in output.tracks}

    def held(self, since=0, near=0.3):
        """For each mover, the share of the scans from this one on in which a track is near it."""
        pairs = zip(self.outputs[since:], self.truth[since:], strict=True)
        return np.mean([[_has_track(each, p, near) for p in places] for each, places in pairs], 0)

    def has_said(self, words):
        return any(words in line for line in self.log)


def _has_track(output, place, near):
    return any(np.hypot(*(track.position[:2] - place)) < near for track in output.tracks)
