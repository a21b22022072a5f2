"""Write a user's detections and truth with boxes, which no command of a release does."""

from pathlib import Path

import numpy as np

FRAMES, RATE = 14, 10
MISSED_FRAME = 9
NOISE = 0.03
OBJECTS = {
    # The score; the centre, the sides and the yaw at time 0; and their change in a second.
    "car": (0.9, [12.0, 3.0, 0.8, 4.2, 1.8, 1.5, 0.4], [2.0, 0.8, 0, 0, 0, 0, 0.1]),
    "person": (0.7, [6.0, -2.0, 0.9, 0.5, 0.6, 1.7, -1.2], [0.4, -1.0, 0, 0, 0, 0, 0]),
}
BOX_COLUMNS = "x,y,z,size_x,size_y,size_z,yaw"


def write_inputs():
    """One scene as CSV tables in metres and in pixels, and as MOTChallenge's and KITTI's files."""
    rng = np.random.default_rng(0)
    detections = [f"time,sensor,sensor_x,sensor_y,class,score,{BOX_COLUMNS}"]
    truth, mot, mot_truth, kitti = [f"time,id,{BOX_COLUMNS}"], [], [], []
    corners = ["frame,x1,y1,x2,y2,confidence,label"]
    for frame in range(1, FRAMES + 1):
        time, sensor = frame / RATE, ("wide", "west")[frame % 2]
        for identity, (name, (score, start, change)) in enumerate(OBJECTS.items(), 1):
            box = np.add(start, np.multiply(change, time))
            truth.append(_row(time, identity, *box))
            mot_truth.append(_row(frame, identity, *_in_image(box), 1, 1, 1))
            if (frame, name) == (MISSED_FRAME, "car"):
                continue
            box, score = rng.normal(box, NOISE), rng.normal(score, NOISE)
            detections.append(_row(time, sensor, time, -4, name, score, *box))
            mot.append(_row(frame, -1, *_in_image(box), score, -1, -1, -1))
            corner, sides = np.split(_in_image(box), 2)
            corners.append(_row(frame, *corner, *(corner + sides), score, name))
            kitti.append(_row(frame, -1, name.title(), *_as_kitti(box), score).replace(",", " "))
    files = {
        "boxes/detections.csv": detections,
        "boxes/truth.csv": truth,
        "mot/det.txt": mot,
        "mot/gt.txt": mot_truth,
        "mot/seqinfo.ini": ["[Sequence]", f"frameRate={RATE}"],
        "kitti.txt": kitti,
        "corners.csv": corners,
    }
    for name, lines in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text("".join(f"{line}\n" for line in lines))


def _in_image(box):
    """Left, top, width and height, in the pixels of a camera that looks down."""
    return 40 * np.array([box[0] - box[3] / 2, 8 - box[1] - box[4] / 2, box[3], box[4]])


def _as_kitti(box):
    ahead, left, up, length, width, height, yaw = box
    corner, sides = np.split(_in_image(box), 2)
    place = -left, height / 2 - up, ahead
    return 0, 0, 0, *corner, *(corner + sides), height, width, length, *place, -yaw - np.pi / 2


def _row(*cells):
    return ",".join(cell if isinstance(cell, str) else f"{round(cell, 3):g}" for cell in cells)
