# Every track at one time, by rising id. Sent for each scan, empty or not.

std_msgs/Header header  # the newest scan's stamp, and the tracking frame
Track[] tracks
