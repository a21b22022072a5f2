# A radar and a lidar detector, fused. Each takes the plain settings unless it has its own.
/**:
  ros__parameters:
    tracking_frame: odom
    sensors: [radar, lidar]
    radar:
      topic: /radar/points
      range_std: 0.2
      bearing_std: 0.03
      range_rate_std: 0.2
      cluster_radius: 1.0
    lidar:
      topic: /lidar/detections
      position_std: 0.15
      min_score: 0.3
