"""The Python packages that pip installs with this one, and rosdep does not."""

from __future__ import annotations

import importlib.util
from pathlib import Path

from tfot_ros.core.errors import InputError

USES = {"plotly": "for .html replays", "rosbags": "for bags"}
OWN_ENVIRONMENT = "python3 -m venv --system-site-packages ~/tfot-env && . ~/tfot-env/bin/activate"
"""Debian and Ubuntu let pip install only into one. It must see ROS's packages too."""


def require(picture: Path | None = None, has_bag: bool = False) -> None:
    """If a command lacks one that it needs, raise ``InputError`` with all that are missing."""
    is_needed = {"plotly": picture and picture.suffix.lower() == ".html", "rosbags": has_bag}
    missing = [name for name in USES if importlib.util.find_spec(name) is None]
    if any(is_needed[name] for name in missing):
        named = " and ".join(f"{name} ({USES[name]})" for name in missing)
        raise InputError(
            f"this installation lacks {named}. Run this, and then tfot in the same shell:\n"
            f"  {OWN_ENVIRONMENT} && pip install {' '.join(missing)}"
        )
