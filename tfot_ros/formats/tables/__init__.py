"""Tables of detections and tracks to arrays and back."""
