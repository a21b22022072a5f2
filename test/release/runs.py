"""The command lines that wrote a release's files, with paths within its folder."""

from pathlib import Path

RELEASE = Path(__file__).with_name("caae144")

SIMULATIONS = {
    "doppler": "doppler --seed 1 --clutter-rate 1",
    "fusion": "fusion --seed 1 --clutter-rate 0.5",
}
# The paper's method stays as printed, so its numbers show that an input was read whole.
TRACKINGS = {
    "doppler.csv": "doppler/detections.csv --method paper --position-std 10",
    "dump.csv": "fusion/detections.csv --params dump.yaml",
    "mcap_bag.csv": "mcap_bag --topic /detections --method paper",
    "sqlite_bag.csv": "sqlite_bag --topic /detections --method paper --order 2",
    "tracks.mcap": "mcap_bag --topic /detections --method paper",
}
COMPARISONS = [
    "linear --runs 2 --jobs 1 --methods adaptive,paper,paper-gate6,linear",
    "nonlinear --runs 1 --jobs 1 --seed 3 --order 2 --methods paper,extended,unscented,particle",
]
