compare.launch.py:
  arguments: [filter, scenario, method, seed, speedup, loop, subscribers, namespace, rviz]
  nodes:
    tfot_bernoulli: {acceleration_std: 1.0, bearing_std: 0.0, clutter_rate: 5.0, detection_probability: 0.9, filter: extended,
      position_std: 10.0, range_rate_std: 0.0, range_std: 0.0, scenario: linear, seed: 0, use_sim_time: false}
    tfot_score:
      cutoff: 1000.0
      methods: [tfot_tracker, tfot_bernoulli]
      scenario: linear
      use_sim_time: false
    tfot_simulator: {acceleration_std: 1.0, bearing_std: 0.0, clutter_rate: 5.0, detection_probability: 0.9, frame: map, loop: true,
      position_std: 10.0, range_rate_std: 0.0, range_std: 0.0, scenario: linear, seed: 0, speedup: 5.0, start_time: 0.0, subscribers: 2,
      use_sim_time: false}
    tfot_tracker:
      background: auto
      bearing_std: 0.0
      broadcast_tf: false
      camera_info: camera_info
      classes: ['']
      cluster_radius: 0.0
      coast_time: 0.0
      default_frame: sensor
      dimensions: 2
      elevation_std: 0.0
      end_misses: 4
      exclude_area: [0.0]
      forecast: 5.0
      forecast_time: 0.0
      ground_height: 0.0
      include_area: [0.0]
      input_type: ''
      learn_noise: true
      marker_size: 0.0
      max_backlog: 0.5
      max_delay: 0.5
      max_range: 0.0
      max_speed: 0.0
      max_targets: 0
      method: adaptive
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      min_speed: 0.0
      network_fit: letterbox
      network_height: 0
      network_width: 0
      order: 1
      output_rate: 0.0
      path_length: 200
      pixel_std: 5.0
      position_source: auto
      position_std: 10.0
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      sensors: ['']
      stamp_source: header
      start_gate: 3.0
      start_size: 4
      topic: ''
      tracking_frame: ''
      transform_timeout: 0.2
      update_gate: 5.0
      use_sim_time: false
      window: 10
demo.launch.py:
  arguments: [scenario, method, seed, speedup, loop, subscribers, namespace, rviz]
  nodes:
    tfot_simulator: {acceleration_std: 1.0, bearing_std: 0.0, clutter_rate: 5.0, detection_probability: 0.9, frame: map, loop: true,
      position_std: 10.0, range_rate_std: 0.0, range_std: 0.0, scenario: linear, seed: 0, speedup: 5.0, start_time: 0.0, subscribers: 1,
      use_sim_time: false}
    tfot_tracker:
      background: auto
      bearing_std: 0.0
      broadcast_tf: false
      camera_info: camera_info
      classes: ['']
      cluster_radius: 0.0
      coast_time: 0.0
      default_frame: sensor
      dimensions: 2
      elevation_std: 0.0
      end_misses: 4
      exclude_area: [0.0]
      forecast: 5.0
      forecast_time: 0.0
      ground_height: 0.0
      include_area: [0.0]
      input_type: ''
      learn_noise: true
      marker_size: 0.0
      max_backlog: 0.5
      max_delay: 0.5
      max_range: 0.0
      max_speed: 0.0
      max_targets: 0
      method: adaptive
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      min_speed: 0.0
      network_fit: letterbox
      network_height: 0
      network_width: 0
      order: 1
      output_rate: 0.0
      path_length: 200
      pixel_std: 5.0
      position_source: auto
      position_std: 10.0
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      sensors: ['']
      stamp_source: header
      start_gate: 3.0
      start_size: 4
      topic: ''
      tracking_frame: ''
      transform_timeout: 0.2
      update_gate: 5.0
      use_sim_time: false
      window: 10
tracker.launch.py:
  arguments: [detections, preset, params_file, namespace, rviz, use_sim_time, position_std, range_std, bearing_std, elevation_std,
    range_rate_std, range_rate_sign, min_range_rate, cluster_radius, learn_noise, method, max_targets, dimensions, order,
    window, start_size, end_misses, start_gate, update_gate, min_speed, max_speed, max_delay, coast_time, topic, input_type,
    min_score, classes, min_range, max_range, include_area, exclude_area, background, position_source, stamp_source, default_frame,
    camera_info, network_width, network_height, network_fit, pixel_std, ground_height, sensors, tracking_frame, transform_timeout,
    max_backlog, output_rate, forecast, forecast_time, path_length, marker_size, broadcast_tf]
  nodes:
    tfot_tracker:
      background: auto
      bearing_std: 0.0
      broadcast_tf: false
      camera_info: camera_info
      classes: ['']
      cluster_radius: 0.0
      coast_time: 0.0
      default_frame: sensor
      dimensions: 2
      elevation_std: 0.0
      end_misses: 4
      exclude_area: [0.0]
      forecast: 5.0
      forecast_time: 0.0
      ground_height: 0.0
      include_area: [0.0]
      input_type: ''
      learn_noise: true
      marker_size: 0.0
      max_backlog: 0.5
      max_delay: 0.5
      max_range: 0.0
      max_speed: 0.0
      max_targets: 0
      method: adaptive
      min_range: 0.0
      min_range_rate: 0.0
      min_score: 0.0
      min_speed: 0.0
      network_fit: letterbox
      network_height: 0
      network_width: 0
      order: 1
      output_rate: 0.0
      path_length: 200
      pixel_std: 5.0
      position_source: auto
      position_std: 1.0
      range_rate_sign: 1
      range_rate_std: 0.0
      range_std: 0.0
      sensors: ['']
      stamp_source: header
      start_gate: 3.0
      start_size: 4
      topic: ''
      tracking_frame: ''
      transform_timeout: 0.2
      update_gate: 5.0
      use_sim_time: false
      window: 10
