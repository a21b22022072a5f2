# A rotating marine radar whose extractor gives one plot for each vessel.
/**:
  ros__parameters:
    range_std: 10.0      # m; mostly the vessel's own size
    bearing_std: 0.015   # rad
    min_range: 20.0      # m; the own ship and its wake
    max_delay: 3.0       # s; one turn of the antenna
    # On a moving vessel:
    # tracking_frame: map
    # transform_timeout: 1.0
