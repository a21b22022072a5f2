"""``python -m tfot_ros.nodes tracker_node --ros-args ...``, for when no executable is installed."""

import sys

from tfot_ros.nodes.run import main

sys.exit(main(sys.argv[1:]))
