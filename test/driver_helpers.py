"""Play a driver's messages down the pipeline, and make those of a camera that sees a person."""

import itertools

import numpy as np
from bag_helpers import STORE, header, make
from scipy.spatial.transform import Rotation

from tfot_ros.core.errors import TransformError
from tfot_ros.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline

WIDTH, HEIGHT, FOCAL = 1280, 720, 640.0


class Player:
    """``frames`` gives each frame's pose in the tracking frame, or a function of time for it."""

    def __init__(self, frames=(), **values):
        self.notes, self.warnings, self._frames = [], [], dict(frames)
        self.journal = Journal(self.notes.append, self.warnings.append)
        self.pipeline = Pipeline(Parameters.from_values(values), self._lookup, self.journal)

    def play(self, messages, name=""):
        outputs = []
        for message in messages:
            kind = message.__msgtype__
            decoded = STORE.deserialize_cdr(STORE.serialize_cdr(message, kind), kind)
            self.pipeline.receive(name, kind, decoded, 0)
            outputs += self.pipeline.drain(None)
        return outputs

    def _lookup(self, target, source, stamp):
        if source not in self._frames:
            raise TransformError(f"no frame {source}")
        pose = self._frames[source]
        return pose(stamp / 1e9) if callable(pose) else pose


def placed(place, turn=None):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = np.eye(3) if turn is None else turn.as_matrix(), place
    return pose


def camera_poses(height=0.9, pitch=0.0):
    """Of its body and its optical frame, looking along x and by ``pitch`` downwards."""
    body = Rotation.from_euler("y", pitch)
    optical = body * Rotation.from_euler("xz", [-90, -90], degrees=True)
    return placed([0, 0, height], body), placed([0, 0, height], optical)


def camera_info(frame="optical"):
    k = np.array([FOCAL, 0, WIDTH / 2, 0, FOCAL, HEIGHT / 2, 0, 0, 1])
    return make("sensor_msgs/CameraInfo", header=header(1, frame), width=WIDTH, height=HEIGHT, k=k)


def corners_of(x, y, optical, width=0.5, height=1.7):
    """Left, top, right and bottom of an upright board at (x, y), as far as the picture holds it."""
    board = [[x, y + side * width / 2, z, 1] for side, z in itertools.product((-1, 1), (0, height))]
    rays = (np.linalg.inv(optical) @ np.transpose(board))[:3]
    pixels = FOCAL * (rays[:2] / rays[2]).T + [WIDTH / 2, HEIGHT / 2]
    return np.clip([pixels.min(axis=0), pixels.max(axis=0)], 0, [WIDTH, HEIGHT]).ravel()


def image_boxes(time, corners, frame="optical", name="person"):
    found = []
    for left, top, right, bottom in corners:
        found.append(each := make("vision_msgs/Detection2D"))
        each.bbox.center.position.x = (left + right) / 2
        each.bbox.center.position.y = (top + bottom) / 2
        each.bbox.size_x, each.bbox.size_y = right - left, bottom - top
        each.results = [make("vision_msgs/ObjectHypothesisWithPose")]
        each.results[0].hypothesis.class_id, each.results[0].hypothesis.score = name, 0.9
    return make("vision_msgs/Detection2DArray", header=header(time, frame), detections=found)
