"""Write what was learned of a sensor so that it can be pasted where settings go."""

from __future__ import annotations

from tfot_ros.core.status import Learned
from tfot_ros.pipeline.parameters import Parameters


def learned_values(sensor: str, learned: Learned, parameters: Parameters) -> dict[str, object]:
    """By their spoken names. The settings come twice: as launch arguments, and as YAML."""
    values = {name.replace("_", " "): value for name, value in vars(learned).items()}
    if learned.settings:
        prefix = f"{sensor}." if sensor in parameters.sensors else ""
        entries = [prefix + entry for entry in learned.settings.split(", ")]
        values["settings"] = " ".join(entry.replace(": ", ":=") for entry in entries)
        values["settings as YAML"] = f"{{{', '.join(entries)}}}"
    return values
