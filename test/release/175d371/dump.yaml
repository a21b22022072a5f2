/robot/tfot_tracker:
  ros__parameters:
    background: keep
    bearing_std: 0.0
    broadcast_tf: false
    camera_info: camera_info
    classes:
    - ''
    cluster_radius: 0.0
    coast_time: 1.5
    default_frame: sensor
    dimensions: 2
    elevation_std: 0.0
    end_misses: 4
    exclude_area:
    - 0.0
    forecast: 5.0
    forecast_time: 2.0
    ground_height: 0.0
    include_area:
    - 0.0
    input_type: ''
    learn_noise: true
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
    network_fit: crop
    network_height: 0
    network_width: 640
    order: 2
    output_rate: 0.0
    path_length: 200
    pixel_std: 5.0
    position_source: auto
    position_std: 0.3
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
      background: keep
      bearing_std: 0.0
      camera_info: camera_info
      classes:
      - car
      - '7'
      cluster_radius: 0.0
      default_frame: sensor
      elevation_std: 0.0
      exclude_area:
      - 5.0
      - -4.0
      - 8.0
      - -4.0
      - 8.0
      - 0.0
      - 5.0
      - 0.0
      ground_height: 0.0
      include_area:
      - 0.0
      input_type: ''
      learn_noise: false
      max_range: 0.0
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      network_fit: crop
      network_height: 0
      network_width: 640
      pixel_std: 5.0
      position_source: auto
      position_std: 0.6
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      stamp_source: header
      topic: /west/points
    wide:
      background: keep
      bearing_std: 0.0
      camera_info: camera_info
      classes:
      - ''
      cluster_radius: 0.0
      default_frame: sensor
      elevation_std: 0.0
      exclude_area:
      - 0.0
      ground_height: 0.0
      include_area:
      - 0.0
      - -9.0
      - 30.0
      - -9.0
      - 30.0
      - 9.0
      - 0.0
      - 9.0
      input_type: ''
      learn_noise: true
      max_range: 0.0
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.8
      network_fit: crop
      network_height: 0
      network_width: 640
      pixel_std: 5.0
      position_source: auto
      position_std: 0.3
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      stamp_source: header
      topic: ''
    window: 10

