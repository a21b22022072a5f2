"""Trajectory-function-of-time tracking. The library is ``tfot_ros.core``."""

import pkgutil

# From a checkout, this folder would hide the installed one, which alone has the built messages.
__path__ = pkgutil.extend_path(__path__, __name__)
