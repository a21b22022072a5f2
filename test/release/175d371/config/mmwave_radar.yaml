# A single-chip mmWave radar, such as TI's, that publishes a PointCloud2 of returns.
/**:
  ros__parameters:
    range_std: 0.1        # m
    bearing_std: 0.05     # rad
    elevation_std: 0.15   # rad
    cluster_radius: 0.5   # m; about the size of a person
    min_range: 0.3        # m; nearer returns are the antenna's own
    default_frame: radar  # some drivers leave frame_id empty
    range_rate_std: 0.2   # m/s
    # On a moving robot:
    # tracking_frame: odom
    # min_range_rate: 0.3  # m/s; drops walls and furniture, and whatever moves across the beam
