"""One front end for each kind of sensor: raw detections in, ``Measurements`` out."""

from __future__ import annotations

from tfot_ros.formats.raw import DataKind, RawDetections
from tfot_ros.frontends.boxes import BoxFrontEnd, FlatBoxFrontEnd
from tfot_ros.frontends.camera import CameraFrontEnd, ImageFrontEnd
from tfot_ros.frontends.points import FrontEnd
from tfot_ros.frontends.radar import RadarFrontEnd
from tfot_ros.frontends.range_sensors.front_end import RangeFrontEnd

FRONT_ENDS: dict[DataKind, type[FrontEnd]] = {
    DataKind.POINTS: FrontEnd,
    DataKind.BOXES: BoxFrontEnd,
    DataKind.IMAGE_BOXES: ImageFrontEnd,
    DataKind.FLAT_BOXES: FlatBoxFrontEnd,
    DataKind.RADAR_OBJECTS: RadarFrontEnd,
    DataKind.RETURNS: RangeFrontEnd,
    DataKind.BEAMS: RangeFrontEnd,
}


def front_end_for(raw: RawDetections, tracking_frame: str) -> type[FrontEnd]:
    """Image boxes are tracked in pixels in their own frame, and on the ground in any other."""
    is_projected = raw.kind is DataKind.IMAGE_BOXES and raw.frame != tracking_frame
    return CameraFrontEnd if is_projected else FRONT_ENDS[raw.kind]
