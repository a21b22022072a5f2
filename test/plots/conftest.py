import numpy as np
import pytest

from tfot_ros.core.scan import Scan
from tfot_ros.core.snapshot import Snapshot
from tfot_ros.plots import Run


@pytest.fixture(scope="session")
def make_run():
    """Track i starts at (0, 10 i) and moves along x at 5 a second; scans are 0.1 s apart."""

    def make(scans=50, tracks=2, start=0.0, title="a run", name="person", **details):
        ids, snapshots = np.arange(1, tracks + 1), []
        for scan in range(scans):
            snapshots.append(
                Snapshot(
                    start + scan / 10,
                    ids,
                    np.column_stack([np.full(tracks, scan / 2), 10.0 * ids]),
                    np.tile([5.0, 0], (tracks, 1)),
                    sizes=np.tile([4.0, 2], (tracks, 1)),
                    yaws=np.full(tracks, np.pi / 2),
                    scores=np.full(tracks, 0.75),
                    classes=np.full(tracks, name),
                )
            )
        detections = [Scan(each.time, each.positions + 0.3) for each in snapshots]
        return Run(title, detections, snapshots, **details)

    return make
