# One detection, in the frame of its DetectionArray.

geometry_msgs/Point position  # m
float64[9] covariance         # m^2, row-major over x, y, z. All zeros: use the configured noise
bool has_range_rate
float64 range_rate            # m/s along the line of sight; positive when receding
float64 score 1.0             # no unit; compared with min_score
string class_id               # compared with classes
