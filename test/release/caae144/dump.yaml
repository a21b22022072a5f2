/robot/tfot_tracker:
  ros__parameters:
    bearing_std: 0.0
    broadcast_tf: false
    camera_info: camera_info
    classes:
    - ''
    cluster_radius: 0.0
    default_frame: sensor
    dimensions: 2
    elevation_std: 0.0
    end_misses: 4
    forecast: 5.0
    ground_height: 0.0
    input_type: ''
    marker_size: 0.0
    max_backlog: 0.5
    max_delay: 0.5
    max_range: 0.0
    max_speed: 0.0
    max_targets: 0
    method: paper
    min_range: 0.0
    min_range_rate: 0.0
    min_score: 0.0
    min_speed: 0.0
    order: 2
    output_rate: 0.0
    path_length: 200
    pixel_std: 5.0
    position_source: auto
    position_std: 10.0
    range_rate_sign: 1
    range_rate_std: 0.0
    range_std: 0.0
    sensors:
    - wide
    - west
    stamp_source: header
    start_gate: 3.0
    start_size: 4
    start_type_description_service: true
    topic: ''
    tracking_frame: ''
    transform_timeout: 0.2
    update_gate: 5.0
    use_sim_time: false
    west:
      bearing_std: 0.0
      camera_info: camera_info
      classes:
      - person
      - '7'
      cluster_radius: 0.0
      default_frame: sensor
      elevation_std: 0.0
      ground_height: 0.0
      input_type: ''
      max_range: 0.0
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      pixel_std: 5.0
      position_source: auto
      position_std: 20.0
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      stamp_source: header
      topic: /west/points
    wide:
      bearing_std: 0.0
      camera_info: camera_info
      classes:
      - ''
      cluster_radius: 0.0
      default_frame: sensor
      elevation_std: 0.0
      ground_height: 0.0
      input_type: ''
      max_range: 0.0
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      pixel_std: 5.0
      position_source: auto
      position_std: 10.0
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      stamp_source: header
      topic: ''
    window: 10

