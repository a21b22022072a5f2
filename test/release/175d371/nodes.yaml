bernoulli_node:
  parameters:
    acceleration_std: {default: '1.0', least: 0.0, most: 1000.0}
    bearing_std: {default: '0.0', least: 0.0, most: 1.0}
    clutter_rate: {default: '5.0', least: 0.0, most: 4000.0}
    detection_probability: {default: '0.9', least: 0.0, most: 1.0}
    filter:
      choices: [linear, extended, unscented, particle]
      default: '''extended'''
    position_std: {default: '10.0', least: 0.001, most: 10000.0}
    range_rate_std: {default: '0.0', least: 0.0, most: 1000.0}
    range_std: {default: '0.0', least: 0.0, most: 10000.0}
    scenario:
      choices: [linear, nonlinear, fast, faint, weave, cluttered, dense, empty, crowd, doppler, passing, fusion, pillars,
        hall, drone]
      default: '''linear'''
    seed: {default: '0', least: 0, most: 2147483647}
    use_sim_time: {can be set: true, default: 'False'}
  publishes:
    tfot_bernoulli/boxes_2d: {reliability: RELIABLE, type: vision_msgs/msg/Detection2DArray}
    tfot_bernoulli/boxes_3d: {reliability: RELIABLE, type: vision_msgs/msg/Detection3DArray}
    tfot_bernoulli/markers: {reliability: RELIABLE, type: visualization_msgs/msg/MarkerArray}
    tfot_bernoulli/objects: {reliability: RELIABLE, type: tfot_ros/msg/TrackedObjectArray}
    tfot_bernoulli/obstacles: {reliability: RELIABLE, type: sensor_msgs/msg/PointCloud2}
    tfot_bernoulli/odometry: {reliability: RELIABLE, type: nav_msgs/msg/Odometry}
    tfot_bernoulli/path: {reliability: RELIABLE, type: nav_msgs/msg/Path}
    tfot_bernoulli/predicted_path: {reliability: RELIABLE, type: nav_msgs/msg/Path}
    tfot_bernoulli/tracks: {reliability: RELIABLE, type: tfot_ros/msg/TrackArray}
  serves: {}
  subscribes:
    detections: {type: tfot_ros/msg/DetectionArray}
score_node:
  parameters:
    cutoff: {default: '1000.0', least: 1.0e-09, most: 1000000000000.0}
    methods: {default: '[''tfot_tracker'', ''tfot_bernoulli'']'}
    scenario:
      choices: [linear, nonlinear, fast, faint, weave, cluttered, dense, empty, crowd, doppler, passing, fusion, pillars,
        hall, drone]
      default: '''linear'''
    use_sim_time: {can be set: true, default: 'False'}
  publishes:
    tfot_score/markers: {reliability: RELIABLE, type: visualization_msgs/msg/MarkerArray}
    tfot_score/tfot_bernoulli/ospa: {reliability: RELIABLE, type: std_msgs/msg/Float64}
    tfot_score/tfot_tracker/ospa: {reliability: RELIABLE, type: std_msgs/msg/Float64}
  serves: {}
  subscribes:
    tfot_bernoulli/tracks: {type: tfot_ros/msg/TrackArray}
    tfot_tracker/tracks: {type: tfot_ros/msg/TrackArray}
    truth: {type: tfot_ros/msg/TrackArray}
simulator_node:
  parameters:
    acceleration_std: {default: '1.0', least: 0.0, most: 1000.0}
    bearing_std: {default: '0.0', least: 0.0, most: 1.0}
    clutter_rate: {default: '5.0', least: 0.0, most: 4000.0}
    detection_probability: {default: '0.9', least: 0.0, most: 1.0}
    frame: {default: '''map'''}
    loop: {default: 'False'}
    position_std: {default: '10.0', least: 0.001, most: 10000.0}
    range_rate_std: {default: '0.0', least: 0.0, most: 1000.0}
    range_std: {default: '0.0', least: 0.0, most: 10000.0}
    scenario:
      choices: [linear, nonlinear, fast, faint, weave, cluttered, dense, empty, crowd, doppler, passing, fusion, pillars,
        hall, drone, lobby]
      default: '''linear'''
    seed: {default: '0', least: 0, most: 2147483647}
    speedup: {default: '1.0', least: 0.001, most: 10000.0}
    start_time: {default: '0.0', least: 0.0, most: 2147483648.0}
    subscribers: {default: '1', least: 0, most: 100}
    use_sim_time: {can be set: true, default: 'False'}
  publishes:
    detections: {reliability: RELIABLE, type: tfot_ros/msg/DetectionArray}
    tfot_simulator/markers: {reliability: RELIABLE, type: visualization_msgs/msg/MarkerArray}
    truth: {reliability: RELIABLE, type: tfot_ros/msg/TrackArray}
  serves: {}
  subscribes: {}
tracker_node:
  parameters:
    background:
      can be set: true
      choices: [auto, remove, keep]
      default: '''auto'''
    bearing_std: {can be set: true, default: '0.0', least: 0.0, most: 1.0}
    broadcast_tf: {can be set: true, default: 'False'}
    camera_info: {default: '''camera_info'''}
    classes: {can be set: true, default: '['''']'}
    cluster_radius: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    coast_time: {can be set: true, default: '0.0', least: 0.0, most: 1000000.0}
    default_frame: {can be set: true, default: '''sensor'''}
    dimensions: {can be set: true, default: '2', least: 2, most: 3}
    elevation_std: {can be set: true, default: '0.0', least: 0.0, most: 1.0}
    end_misses: {can be set: true, default: '4', least: 0, most: 1000}
    exclude_area: {can be set: true, default: '[0.0]'}
    forecast: {can be set: true, default: '5.0', least: 0.0, most: 1000.0}
    forecast_time: {can be set: true, default: '0.0', least: 0.0, most: 1000000.0}
    ground_height: {can be set: true, default: '0.0', least: -1000000.0, most: 1000000.0}
    include_area: {can be set: true, default: '[0.0]'}
    input_type: {can be set: true, default: ''''''}
    learn_noise: {can be set: true, default: 'True'}
    marker_size: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    max_backlog: {can be set: true, default: '0.5', least: 0.001, most: 60.0}
    max_delay: {can be set: true, default: '0.5', least: 0.0, most: 1000000000.0}
    max_range: {can be set: true, default: '0.0', least: 0.0, most: 1000000000000.0}
    max_speed: {can be set: true, default: '0.0', least: 0.0, most: 1000000000000.0}
    max_targets: {can be set: true, default: '0', least: 0, most: 1000}
    method:
      can be set: true
      choices: [adaptive, paper]
      default: '''adaptive'''
    min_range: {can be set: true, default: '0.0', least: 0.0, most: 1000000000000.0}
    min_range_rate: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    min_score: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    min_speed: {can be set: true, default: '0.0', least: 0.0, most: 1000000000000.0}
    network_fit:
      can be set: true
      choices: [letterbox, corner, crop, stretch]
      default: '''letterbox'''
    network_height: {can be set: true, default: '0', least: 0, most: 100000}
    network_width: {can be set: true, default: '0', least: 0, most: 100000}
    order: {can be set: true, default: '1', least: 0, most: 5}
    output_rate: {can be set: true, default: '0.0', least: 0.0, most: 1000.0}
    path_length: {can be set: true, default: '200', least: 1, most: 10000}
    pixel_std: {can be set: true, default: '5.0', least: 0.001, most: 1000000.0}
    position_source:
      can be set: true
      choices: [auto, bbox, pose]
      default: '''auto'''
    position_std: {can be set: true, default: '1.0', least: 1.0e-09, most: 1000000000.0}
    range_rate_sign: {can be set: true, default: '1', least: -1, most: 1}
    range_rate_std: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    range_std: {can be set: true, default: '0.0', least: 0.0, most: 1000000000.0}
    sensors: {default: '['''']'}
    stamp_source:
      can be set: true
      choices: [header, arrival]
      default: '''header'''
    start_gate: {can be set: true, default: '3.0', least: 0.1, most: 1000.0}
    start_size: {can be set: true, default: '4', least: 1, most: 50}
    topic: {default: ''''''}
    tracking_frame: {can be set: true, default: ''''''}
    transform_timeout: {can be set: true, default: '0.2', least: 0.0, most: 10.0}
    update_gate: {can be set: true, default: '5.0', least: 0.1, most: 1000.0}
    use_sim_time: {can be set: true, default: 'False'}
    window: {can be set: true, default: '10', least: 1, most: 50}
  publishes:
    /diagnostics: {reliability: RELIABLE, type: diagnostic_msgs/msg/DiagnosticArray}
    tfot_tracker/boxes_2d: {reliability: RELIABLE, type: vision_msgs/msg/Detection2DArray}
    tfot_tracker/boxes_3d: {reliability: RELIABLE, type: vision_msgs/msg/Detection3DArray}
    tfot_tracker/markers: {reliability: RELIABLE, type: visualization_msgs/msg/MarkerArray}
    tfot_tracker/objects: {reliability: RELIABLE, type: tfot_ros/msg/TrackedObjectArray}
    tfot_tracker/obstacles: {reliability: RELIABLE, type: sensor_msgs/msg/PointCloud2}
    tfot_tracker/odometry: {reliability: RELIABLE, type: nav_msgs/msg/Odometry}
    tfot_tracker/path: {reliability: RELIABLE, type: nav_msgs/msg/Path}
    tfot_tracker/predicted_path: {reliability: RELIABLE, type: nav_msgs/msg/Path}
    tfot_tracker/tracks: {reliability: RELIABLE, type: tfot_ros/msg/TrackArray}
  serves:
    tfot_tracker/reset: {type: std_srvs/srv/Trigger}
  subscribes:
    detections: {type: tfot_ros/msg/DetectionArray}
