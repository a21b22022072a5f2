"""The command lines that wrote each release's files, with paths within its folder."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Release:
    """Each dict goes from the name of what was written to the arguments that wrote it."""

    commit: str
    simulations: dict[str, str]
    trackings: dict[str, str]
    """The paper's method stays as printed, so its numbers show that an input was read whole."""
    scorings: dict[str, str]
    comparisons: list[str]
    adaptive_trackings: dict[str, str] = field(default_factory=dict)
    """Their numbers may improve: only the columns are held, and the files' scores."""
    simulated_row_step: int = 1
    """Above 1, only a sample of a simulation's rows is kept."""
    dumped: dict[str, str] = field(default_factory=dict)
    """The parameters that are new in this release, with the values to set before the dump."""

    def __str__(self):
        return self.commit

    @property
    def folder(self):
        return Path(__file__).with_name(self.commit)

    def files(self, pattern):
        return sorted(str(path.relative_to(self.folder)) for path in self.folder.glob(pattern))


_BAG_TRACKINGS = {
    "mcap_bag.csv": "mcap_bag --topic /detections --method paper",
    "sqlite_bag.csv": "sqlite_bag --topic /detections --method paper --order 2",
}
_PAPER_ON_BOXES = "--method paper --position-std 0.3"
CAAE144 = Release(
    "caae144",
    simulations={
        "doppler": "doppler --seed 1 --clutter-rate 1",
        "fusion": "fusion --seed 1 --clutter-rate 0.5",
    },
    trackings={
        "doppler.csv": "doppler/detections.csv --method paper --position-std 10",
        "dump.csv": "fusion/detections.csv --params dump.yaml",
        **_BAG_TRACKINGS,
        "tracks.mcap": "mcap_bag --topic /detections --method paper",
    },
    adaptive_trackings={"adaptive.csv": "doppler/detections.csv --position-std 10"},
    scorings={"scores.json": "tracks/adaptive.csv doppler/truth.csv"},
    comparisons=[
        "linear --runs 2 --jobs 1 --methods adaptive,paper,paper-gate6,linear",
        "nonlinear --runs 1 --jobs 1 --seed 3 --order 2 "
        "--methods paper,extended,unscented,particle",
    ],
)
A440596 = Release(
    "a440596",
    simulations={name: f"{name} --seed 1" for name in ("pillars", "hall", "drone")},
    simulated_row_step=50,
    trackings={
        "boxes.csv": f"boxes/detections.csv {_PAPER_ON_BOXES} --dimensions 3 --classes car",
        "polar.csv": "boxes/detections.csv --method paper --range-std 0.3 --bearing-std 0.05 "
        "--min-score 0.75",
        "dump.csv": "boxes/detections.csv --params dump.yaml",
        "mot.txt": "mot/det.txt --method paper --position-std 10",
        "mot.csv": "mot/det.txt --method paper --position-std 10",
        "kitti.txt": f"kitti.txt {_PAPER_ON_BOXES} --dimensions 3 --classes Car",
        **_BAG_TRACKINGS,
        "tracks.mcap": f"boxes/detections.csv {_PAPER_ON_BOXES} --classes car",
        # The release's own outputs, as detections.
        "from_table.csv": f"tracks/boxes.csv {_PAPER_ON_BOXES} --dimensions 3",
        "from_kitti.csv": f"tracks/kitti.txt {_PAPER_ON_BOXES} --dimensions 3",
        "from_boxes_2d.csv": f"tracks/tracks.mcap --topic /tfot_tracker/boxes_2d {_PAPER_ON_BOXES}",
        "from_boxes_3d.csv": f"tracks/tracks.mcap --topic /tfot_tracker/boxes_3d {_PAPER_ON_BOXES}",
    },
    adaptive_trackings={
        "adaptive.csv": "boxes/detections.csv --dimensions 3",
        "smooth.csv": "boxes/detections.csv --smooth",
    },
    scorings={
        "scores/adaptive.json": "tracks/adaptive.csv boxes/truth.csv --near 1",
        "scores/smooth.json": "tracks/smooth.csv boxes/truth.csv --near 1",
        "scores/mot.json": "tracks/mot.txt mot/gt.txt",
    },
    comparisons=[
        "linear --runs 1 --jobs 1 --coast-time 2 --methods adaptive,hindsight,paper",
        "hall --runs 1 --jobs 1 --methods paper",
    ],
)
R175D371 = Release(
    "175d371",
    simulations={"lobby": "lobby --seed 1"},
    simulated_row_step=50,
    dumped={
        "wide.include_area": "[0.0, -9.0, 30.0, -9.0, 30.0, 9.0, 0.0, 9.0]",
        "west.exclude_area": "[5.0, -4.0, 8.0, -4.0, 8.0, 0.0, 5.0, 0.0]",
        "background": "keep",
        "network_width": "640",
        "network_fit": "crop",
    },
    trackings={
        "dump.csv": "boxes/detections.csv --params dump.yaml",
        "area.csv": f"boxes/detections.csv {_PAPER_ON_BOXES} --exclude-area 10,0,20,0,20,9,10,9",
        "corners.csv": "corners.csv --frame-rate 10 --method paper --position-std 10 --classes car",
        **_BAG_TRACKINGS,
        "tracks.mcap": f"boxes/detections.csv {_PAPER_ON_BOXES} --classes car",
        "from_table.csv": "tracks/corners.csv --method paper --position-std 10",
    },
    adaptive_trackings={
        "lobby.csv": "lobby/bag --tracking-frame odom",
        "smooth.csv": "lobby/bag --tracking-frame odom --smooth",
        "image.csv": "corners.csv --frame-rate 10",
    },
    scorings={"scores/area.json": "tracks/area.csv boxes/truth.csv --near 1"},
    comparisons=["linear --runs 1 --jobs 1 --seed 2 --methods adaptive,hindsight,paper,linear"],
)
RELEASES = [CAAE144, A440596, R175D371]


def of_each_release(names):
    """Pairs of a release and one of its ``names(release)``, to parametrise a test."""
    return [(release, name) for release in RELEASES for name in names(release)]
