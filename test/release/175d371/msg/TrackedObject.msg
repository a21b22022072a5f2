# A track, with what its detections tell of it besides its place.

Track track
string class_id             # empty if no detection gave one
float64 score               # running mean of the detections' scores; NaN if none gave one
geometry_msgs/Point center  # of the box: the track's position, in 2-D with its last box's z
geometry_msgs/Vector3 size  # the box's sides, x along the yaw; 0 for a side that is unknown
float64 yaw                 # rad about z; NaN if no detection gave one
int32 detection -1          # its row in the message that input_header names; -1 if it has none
