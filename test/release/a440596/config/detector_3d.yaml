# A lidar or depth-camera detector that publishes vision_msgs/Detection3DArray.
/**:
  ros__parameters:
    dimensions: 3       # also right for a camera's optical frame, where z points ahead
    position_std: 0.15  # m
    min_score: 0.3
    # classes: [person]
    # tracking_frame: odom
