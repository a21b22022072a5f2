# The tracks of a TrackArray, in the same order.

std_msgs/Header header        # as the TrackArray's
std_msgs/Header input_header  # of the message that this answers; empty if it answers none
TrackedObject[] objects
