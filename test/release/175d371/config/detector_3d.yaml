# A lidar's or a depth camera's detector, which publishes boxes in metres.
/**:
  ros__parameters:
    dimensions: 3
    position_std: 0.15  # m
    min_score: 0.3
    # classes: [person]
    # tracking_frame: odom
