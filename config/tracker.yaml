# Every parameter of the tracker, at its default. None needs to be set.
# Lengths are in metres (or pixels), angles in radians, times in seconds.
/**:
  ros__parameters:
    # Noise per axis of a detection that brings no covariance [m]
    position_std: 1.0
    # Above 0: polar noise about the sensor, in place of position_std [m]
    range_std: 0.0
    # Bearing noise; goes with range_std [rad]
    bearing_std: 0.0
    # Elevation noise; 0 takes bearing_std [rad]
    elevation_std: 0.0
    # Above 0: the adaptive method uses Doppler, with this noise [m/s]
    range_rate_std: 0.0
    # 1 if the sensor reports a receding target as positive, else -1
    range_rate_sign: 1
    # Above 0: drop returns that stand still in the world, to within this range rate [m/s]
    min_range_rate: 0.0
    # Above 0: returns of one scan this near each other are one detection [m]
    cluster_radius: 0.0
    # adaptive only: the given noise is a first guess. false holds it near that value
    learn_noise: true
    # paper is the published algorithm, as printed (adaptive, paper)
    method: "adaptive"
    # Most tracks to report; 0 is any number. paper always tracks one
    max_targets: 0
    # With 2, z is ignored
    dimensions: 2
    # Order of the polynomial, the paper's gamma
    order: 1
    # The fit reaches this far back, the paper's T. adaptive fits all of the past, and can look back
    # at least this far [scans]
    window: 10
    # paper only: detections that start a track, T_s [scans]
    start_size: 4
    # Misses in a row that a track outlives, T_e. adaptive hides a track when the evidence says so,
    # and keeps its identity at least three times this long [scans]
    end_misses: 4
    # paper only: farthest step within a starting cluster, tau_1 [sigma]
    start_gate: 3.0
    # Farthest a detection may lie from its track's prediction, tau_2 [sigma]
    update_gate: 5.0
    # adaptive only. Above 0: slower tracks are not reported [m/s]
    min_speed: 0.0
    # adaptive only. Above 0: no identity moves faster, not across a gap either [m/s]
    max_speed: 0.0
    # adaptive only: a scan this far behind the newest is still used [s]
    max_delay: 0.5
    # adaptive only. Above 0: go on reporting a missed track for this long [s]
    coast_time: 0.0

    # Empty: detections, or for a named sensor its name
    topic: ""
    # Such as sensor_msgs/msg/PointCloud2. Empty: ask the graph
    input_type: ""
    # Drop detections that score less; one with no score stays
    min_score: 0.0
    # Keep these classes alone. Empty: all
    classes: [""]
    # Drop detections nearer the sensor [m]
    min_range: 0.0
    # Above 0: drop detections farther away [m]
    max_range: 0.0
    # Keep only what is in this polygon of the tracking frame: x1,y1,x2,y2,... [m]
    include_area: [0.0]
    # Drop what is in this polygon. A lone 0 is none [m]
    exclude_area: [0.0]
    # remove: track only what moves or has moved. auto does so for lasers and dense clouds (auto, remove, keep)
    background: "auto"
    # Where a Detection3D holds metres. auto: the pose, once one is filled (auto, bbox, pose)
    position_source: "auto"
    # arrival suits a sensor on a clock of its own (header, arrival)
    stamp_source: "header"
    # Stands in for an empty frame_id
    default_frame: "sensor"
    # Topic of the CameraInfo, to put boxes on the ground
    camera_info: "camera_info"
    # Above 0: boxes are in the pixels of a network's input this wide [px]
    network_width: 0
    # That input's height. 0: it is square [px]
    network_height: 0
    # How the picture was fitted to that input
    network_fit: "letterbox"
    # Noise of a box that is put on the ground [px]
    pixel_std: 5.0
    # z of the ground in tracking_frame [m]
    ground_height: 0.0

    # Names of several sensors; fixed at start-up
    sensors: [""]
    # Frame to track in, such as odom. Empty: the scan's own
    tracking_frame: ""
    # How long a scan waits for its transform [s]
    transform_timeout: 0.2
    # Overloaded, the node drops scans that have waited this long [s]
    max_backlog: 0.5
    # Above 0: publish at this rate for the present time, not per scan [Hz]
    output_rate: 0.0
    # How far the predicted paths reach [scans]
    forecast: 5.0
    # Above 0: how far forecasts reach, in place of forecast [s]
    forecast_time: 0.0
    # Poses in the primary track's history
    path_length: 200
    # Width of a track's marker. 0: by the data's extent [m]
    marker_size: 0.0
    # Broadcast a frame track_<id> for each track
    broadcast_tf: false
