# A detector that publishes boxes in an image. Tracks are in pixels.
/**:
  ros__parameters:
    position_std: 7.0  # px
    min_score: 0.3
    # classes: [person]
    # To track in metres on the ground instead, with the camera's pose from tf2:
    # tracking_frame: odom
    # camera_info: /camera/camera_info
    # pixel_std: 7.0
    # network_width: 640  # only if the boxes are in the pixels of the network's input
