# A target that is believed to exist, at the stamp and in the frame of its TrackArray.

uint32 id                               # from 1; a node never gives one twice
geometry_msgs/Point position            # m
geometry_msgs/Vector3 velocity          # m/s
float64[9] covariance                   # m^2, of the position, row-major; zeros for z in 2-D
bool coasting                           # true if the latest scan did not detect it
builtin_interfaces/Time last_detection
float64 existence                       # probability, 0 to 1
float64 detection_rate                  # learned share of scans that detect it; NaN if unknown

# The trajectory. With lag = t - reference_stamp in s, on each axis a < dimensions:
#   position(t)[a] = sum over k of coefficients[k * dimensions + a] * lag^k
builtin_interfaces/Time reference_stamp
builtin_interfaces/Duration span        # from the oldest detection in the fit to last_detection
uint8 dimensions                        # 2 or 3
float64[] coefficients                  # m/s^k
float64[] coefficient_covariance        # of the coefficients, row-major; m^2/s^(j + k)
float64 agility                         # m^2/s^3; adds agility * |lag|^3 / 3 to each variance
