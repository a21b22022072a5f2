# One scan. Publish it when it is empty too: a miss is evidence.

std_msgs/Header header  # when the scan was measured, and the sensor's frame
Detection[] detections
