causes of drops: [late scans, non-finite detections, repeated scans]
classes:
  SensorConfig:
    attributes: [bearing_std, cluster_radius, elevation_std, is_noise_set, is_polar, learn_noise, min_range_rate, noise, position_std,
      range_rate_sign, range_rate_std, range_std]
    constructor:
      defaults: {bearing_std: '0.0', cluster_radius: '0.0', elevation_std: '0.0', learn_noise: 'True', min_range_rate: '0.0',
        position_std: '1.0', range_rate_sign: '1', range_rate_std: '0.0', range_std: '0.0'}
      positions: {}
      required: ''
    is frozen: true
    methods:
      changed:
        defaults: {}
        positions: {0: values}
        required: values
      declared:
        defaults: {}
        positions: {}
        required: ''
      picked:
        defaults: {}
        positions: {0: values}
        required: values
  Smoother:
    attributes: [config, detections, scan_interval, time]
    constructor:
      defaults: {config: None, sensors: None}
      positions: {0: config, 1: sensors}
      required: ''
    methods:
      configure:
        defaults: {sensors: None}
        positions: {0: config, 1: sensors}
        required: config
      histories:
        defaults: {}
        positions: {}
        required: ''
      reset:
        defaults: {}
        positions: {}
        required: ''
      status:
        defaults: {}
        positions: {}
        required: ''
      tracks_at:
        defaults: {}
        positions: {0: time}
        required: time
      update:
        defaults: {classes: None, covariances: None, intensities: None, range_rates: None, scores: None, sensor: '''''', sensor_pose: None,
          sizes: None, yaws: None}
        positions: {0: time, 1: positions, 2: covariances}
        required: time, positions
  Track:
    attributes: [class_id, coasting, covariance, detection, detection_rate, existence, id, last_detection_time, position,
      score, size, time, trajectory, velocity, yaw]
    constructor:
      defaults: {class_id: None, coasting: 'False', detection: None, detection_rate: nan, existence: '1.0', score: None, size: None,
        yaw: None}
      positions: {0: id, 1: time, 2: position, 3: velocity, 4: covariance, 5: trajectory, 6: coasting, 7: existence, 8: detection_rate,
        9: size, 10: yaw, 11: score, 12: class_id, 13: detection}
      required: id, time, position, velocity, covariance, trajectory
    is frozen: true
    methods: {}
  Tracker:
    attributes: [config, detections, scan_interval, time]
    constructor:
      defaults: {config: None, sensors: None}
      positions: {0: config, 1: sensors}
      required: ''
    methods:
      configure:
        defaults: {sensors: None}
        positions: {0: config, 1: sensors}
        required: config
      reset:
        defaults: {}
        positions: {}
        required: ''
      status:
        defaults: {}
        positions: {}
        required: ''
      tracks_at:
        defaults: {}
        positions: {0: time}
        required: time
      update:
        defaults: {classes: None, covariances: None, intensities: None, range_rates: None, scores: None, sensor: '''''', sensor_pose: None,
          sizes: None, yaws: None}
        positions: {0: time, 1: positions, 2: covariances}
        required: time, positions
  TrackerConfig:
    attributes: [bearing_std, cluster_radius, coast_time, dimensions, elevation_std, end_misses, is_noise_set, is_polar, learn_noise,
      max_delay, max_speed, max_targets, method, min_range_rate, min_speed, noise, order, position_std, range_rate_sign, range_rate_std,
      range_std, start_gate, start_size, update_gate, window]
    constructor:
      defaults: {bearing_std: '0.0', cluster_radius: '0.0', coast_time: '0.0', dimensions: '2', elevation_std: '0.0', end_misses: '4',
        learn_noise: 'True', max_delay: '0.5', max_speed: '0.0', max_targets: '0', method: '''adaptive''', min_range_rate: '0.0',
        min_speed: '0.0', order: '1', position_std: '1.0', range_rate_sign: '1', range_rate_std: '0.0', range_std: '0.0',
        start_gate: '3.0', start_size: '4', update_gate: '5.0', window: '10'}
      positions: {}
      required: ''
    is frozen: true
    methods:
      changed:
        defaults: {}
        positions: {0: values}
        required: values
      declared:
        defaults: {}
        positions: {}
        required: ''
      picked:
        defaults: {}
        positions: {0: values}
        required: values
  Trajectory:
    attributes: [agility, coefficient_covariance, coefficients, reference_time, span]
    constructor:
      defaults: {agility: '0.0'}
      positions: {0: reference_time, 1: span, 2: coefficients, 3: coefficient_covariance, 4: agility}
      required: reference_time, span, coefficients, coefficient_covariance
    is frozen: true
    methods:
      acceleration:
        defaults: {}
        positions: {0: time}
        required: time
      covariance:
        defaults: {}
        positions: {0: time}
        required: time
      position:
        defaults: {}
        positions: {0: time}
        required: time
      velocity:
        defaults: {}
        positions: {0: time}
        required: time
      velocity_covariance:
        defaults: {}
        positions: {0: time}
        required: time
convert:
  trajectory_from_message:
    defaults: {}
    positions: {0: track}
    required: track
history's methods:
  covariance:
    defaults: {}
    gives: array (3, 2, 2)
    positions: {0: time}
    required: time
  position:
    defaults: {}
    gives: array (3, 2)
    positions: {0: time}
    required: time
  size:
    defaults: {}
    gives: array (3, 2)
    positions: {0: time}
    required: time
  velocity:
    defaults: {}
    gives: array (3, 2)
    positions: {0: time}
    required: time
  yaw:
    defaults: {}
    gives: array (3,)
    positions: {0: time}
    required: time
values:
  Track: {class_id: NoneType, coasting: bool, covariance: 'array (2, 2)', detection: int, detection_rate: float, existence: float,
    id: int, last_detection_time: float, position: 'array (2,)', score: NoneType, size: NoneType, time: float, trajectory: Trajectory,
    velocity: 'array (2,)', yaw: NoneType}
  Track with a box: {class_id: str, coasting: bool, covariance: 'array (2, 2)', detection: int, detection_rate: float, existence: float,
    id: int, last_detection_time: float, position: 'array (2,)', score: float, size: 'array (2,)', time: float, trajectory: Trajectory,
    velocity: 'array (2,)', yaw: float}
  Tracker: {config: TrackerConfig, detections: 'array (1, 2)', scan_interval: float, time: float}
  Trajectory: {agility: float, coefficient_covariance: 'array (4, 4)', coefficients: 'array (2, 2)', reference_time: float,
    span: tuple}
  history: {class_id: str, detections: dict, id: int, score: float, span: tuple}
  status(): {dropped: dict, sensors: dict, warnings: list, why_no_tracks: str, withheld: dict}
  status().sensors: {clutter_density: float, clutter_rate: float, detection_rate: float, doppler_agreement: float, doppler_unexplained: float,
    noise_ratio: float, offset: str, rhythm: str, settings: str}
