import json
from pathlib import Path

import numpy as np
import pytest

# IDF1, HOTA, DetA and AssA that TrackEval 1.3.0 gives the files of `write_sequence`, by seed.
TRACKEVAL = {
    0: [0.4046095, 0.3313632, 0.4943991, 0.2232304],
    1: [0.4689119, 0.3792026, 0.4622282, 0.3118764],
    2: [0.542153, 0.4045732, 0.4809909, 0.3426867],
}
KEYS = ("idf1", "hota", "hota_detection", "hota_association")


def write_sequence(seed):
    """A jostling crowd with distractors, and tracks that miss, swap and make things up."""
    rng = np.random.default_rng(seed)
    kinds = [(1, 1)] * 6 + [(0, 1), (0, 7), (0, 8), (0, 3)]
    boxes, holders = rng.uniform([0, 0, 30, 60], [150, 50, 50, 90], (10, 4)), np.arange(1, 11)
    truth, tracks = [], []
    for frame in range(1, 61):
        boxes[:, :2] += rng.normal(0, 3, (10, 2))
        if rng.random() < 0.2:
            holders[:3] = rng.permutation(holders[:3])
            holders[rng.integers(10)] = 100 + frame
        for target, (box, kind) in enumerate(zip(boxes, kinds, strict=True)):
            if frame != 30:
                truth.append([frame, target + 1, *box, *kind, 1])
            if rng.random() < 0.85 and frame != 40:
                tracks.append([frame, holders[target], *rng.normal(box, 4), 0.9, -1, -1, -1])
        if rng.random() < 0.3:
            tracks.append([frame, 99, *rng.uniform(20, 100, 4), 0.5, -1, -1, -1])
    for path, rows in {"truth/a/gt/gt.txt": truth, "results/ours/data/a.txt": tracks}.items():
        Path(path).parent.mkdir(parents=True)
        np.savetxt(path, rows, "%.6g", ",")
    return "results/ours/data/a.txt", "truth/a/gt/gt.txt"


def scores(tfot, *arguments):
    means = json.loads(tfot("score", *arguments, "--json").out)
    return [means[key] for key in KEYS]


@pytest.mark.parametrize("seed", TRACKEVAL)
def test_mot_challenge_files_get_the_scores_that_trackeval_gave(tfot, seed):
    assert scores(tfot, *write_sequence(seed)) == pytest.approx(TRACKEVAL[seed], abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_mot_challenge_files_get_trackevals_scores(tfot, seed):
    trackeval = pytest.importorskip("trackeval", reason="needs the boxes extra")
    ours = scores(tfot, *write_sequence(seed))
    folders = {"GT_FOLDER": "truth", "TRACKERS_FOLDER": "results", "SKIP_SPLIT_FOL": True}
    files = trackeval.datasets.MotChallenge2DBox(folders | {"SEQ_INFO": {"a": 60}})
    data = files.get_preprocessed_seq_data(files.get_raw_seq_data("ours", "a"), "pedestrian")
    theirs = trackeval.metrics.HOTA().eval_sequence(data)
    theirs |= trackeval.metrics.Identity().eval_sequence(data)
    expected = [float(np.mean(theirs[key])) for key in ("IDF1", "HOTA", "DetA", "AssA")]
    assert ours == pytest.approx(expected, abs=1e-9)
    if seed in TRACKEVAL:
        assert expected == pytest.approx(TRACKEVAL[seed], abs=1e-6)


def test_a_truth_without_classes_counts_every_box_that_is_not_marked_0(tfot):
    Path("gt.txt").write_text("1,1,0,0,9,9,1,7,3,0\r\n1,2,50,0,9,9,0,2,3,0\r\n\r\n", "utf-16")
    Path("tracks.txt").write_text("1 5 0 0 9 9\n")
    assert scores(tfot, "tracks.txt", "gt.txt") == [1, 1, 1, 1]
    Path("tracks.txt").write_text("")
    assert scores(tfot, "tracks.txt", "gt.txt") == [0, 0, 0, 0]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2,1,0,0,9", "line 2: not a row of MOTChallenge's"),
        ("2,1,0,0,9,nan,1", "line 2: not a row of MOTChallenge's"),
        ("2,-1,0,0,9,9,1", "line 2: no identity"),
        ("1e9,1,0,0,9,9,1", "line 2: 1e+09 is not a frame number"),
    ],
)
def test_a_bad_row_is_named(tfot, row, reason):
    Path("gt.txt").write_text("1,1,0,0,9,9,1\n")
    Path("tracks.txt").write_text(f"1,1,0,0,9,9,1\n{row}\n")
    assert f"tracks.txt, {reason}" in tfot("score", "tracks.txt", "gt.txt", status=2).err


def test_frames_are_not_scored_against_seconds(tfot):
    Path("gt.txt").write_text("1,1,0,0,9,9,1\n")
    Path("tracks.csv").write_text("time,id,x,y\n0,1,0,2\n")
    for files in (["tracks.csv", "gt.txt"], ["gt.txt", "tracks.csv"]):
        assert "gt.txt has MOTChallenge's rows" in tfot("score", *files, status=2).err


def test_points_are_matched_within_near(tfot):
    Path("truth.csv").write_text("time,id,x,y\n0,a,0,0\n1,a,0,0\n")
    Path("tracks.csv").write_text("time,id,x,y\n0,1,0,2\n1,1,0,2\n")
    assert scores(tfot, "tracks.csv", "truth.csv", "--near", 10)[:2] == pytest.approx([1, 16 / 19])
    assert scores(tfot, "tracks.csv", "truth.csv", "--near", 1)[:2] == [0, 0]


def test_an_id_in_two_places_costs_the_identity_scores_alone(tfot):
    Path("twice.csv").write_text("time,id,x,y\n0,7,0,0\n0,7,5,5\n")
    printed = tfot("score", "twice.csv", "twice.csv", "--json")
    assert "twice.csv: id 7 is there twice at time 0" in printed.err
    assert [json.loads(printed.out)[key] for key in ("held", "idf1")] == [1, None]
