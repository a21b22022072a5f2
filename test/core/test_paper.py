import numpy as np
import pytest
from helpers import ids_of, track_all

from tfot_ros.core.paper.dbscan import find_clusters


def paper(points_by_scan, **settings):
    return track_all(list(enumerate(points_by_scan)), method="paper", **settings)


def counts(outputs):
    return [len(tracks) for tracks in outputs]


def test_a_chain_starts_a_track_at_start_size_scans():
    outputs = paper([[[2.9 * k, 0], [100 * k, 50]] for k in range(6)])
    assert counts(outputs) == [0, 0, 0, 1, 1, 1]
    assert outputs[3][0].velocity == pytest.approx([2.9, 0])


def test_a_step_beyond_the_start_gate_never_starts():
    assert not ids_of(paper([[[3.1 * k, 0]] for k in range(20)]))


def test_the_window_holds_one_scan_more_than_its_length():
    def seen_at(*scans):
        return [[[1, 1]] if k in scans else [] for k in range(13)]

    assert ids_of(paper(seen_at(0, 4, 8, 10)))
    assert not ids_of(paper(seen_at(0, 4, 8, 11)))


def test_detections_of_one_scan_never_share_a_cluster_even_through_a_third():
    scan = np.array([0, 0, 1, 2, 3])
    position = np.array([[-2.0, 0], [1, 0], [0, 0], [0, 1], [0, 2]])
    noise = np.tile(np.eye(2), (5, 1, 1))
    assert [c.tolist() for c in find_clusters(scan, position, noise, 3, 4)] == [[1, 2, 3, 4]]
    assert find_clusters(scan, position, noise, 3, 5) == []


def test_two_clusters_raise_the_bar_until_one_is_left():
    outputs = paper([[[0, 0], [50, 50]]] * 4 + [[[50, 50]]])
    assert counts(outputs) == [0, 0, 0, 0, 1]
    assert outputs[-1][0].position == pytest.approx([50, 50])


def test_two_lasting_clusters_do_not_block_it_for_ever():
    assert counts(paper([[[0, 0], [50, 50]]] * 20))[-1] == 1


def test_it_takes_the_nearest_detection_within_the_gate():
    start = [[[0, 0]]] * 11
    assert paper([*start, [[4, 0], [0, -3]]])[-1][0].position[0] == 0
    assert not paper([*start, [[4.9, 0]]])[-1][0].coasting
    assert paper([*start, [[5.1, 0]]])[-1][0].coasting


def test_it_dies_when_misses_exceed_end_misses_and_starts_again_from_new_detections_alone():
    outputs = paper([[[0, 0]]] * 8 + [[]] * 5 + [[[0, 0]]] * 4)
    assert counts(outputs)[8:] == [1, 1, 1, 1, 0, 0, 0, 0, 1]
    assert outputs[-1][0].id == 2


def test_it_coasts_on_when_the_window_runs_short_of_detections():
    outputs = paper([[[k, 0]] for k in range(5)] + [[]] * 12, window=4, end_misses=12)
    assert outputs[-1][0].position == pytest.approx([16, 0])
