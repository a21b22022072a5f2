"""Read positions, Doppler and strength from a PointCloud2 of any layout."""

from __future__ import annotations

from typing import Any

import numpy as np

from tfot_ros.core.arrays import Array
from tfot_ros.core.config import MAX_RETURNS
from tfot_ros.core.errors import InputError
from tfot_ros.core.sensing.checks import check_count
from tfot_ros.formats.raw import DataKind, RawDetections

DOPPLER_FIELDS = (
    "range_rate", "radial_speed", "v_r", "v_doppler_mps", "doppler", "doppler_velocity",
    "velocity", "speed",
)  # fmt: skip
INTENSITY_FIELDS = ("intensity", "snr", "rcs", "power")
_DATATYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8"), 1))


def read_points(cloud: Any) -> RawDetections:
    """With z = 0 if the cloud has none."""
    count = cloud.height * cloud.width
    if count == 0:
        return RawDetections(np.empty((0, 3)), kind=DataKind.RETURNS)
    check_count(count, MAX_RETURNS)
    fields = {field.name.lower(): field for field in cloud.fields}
    if not {"x", "y"} <= fields.keys():
        raise InputError(f"the cloud has no fields x and y, only {', '.join(fields) or 'none'}")
    data = np.frombuffer(cloud.data, np.uint8)
    row_size = cloud.width * cloud.point_step
    row_step = max(cloud.row_step, row_size)  # some drivers leave it at 0
    if len(data) < (needed := (cloud.height - 1) * row_step + row_size):
        raise InputError(f"the cloud's {count} points take {needed} bytes, but it has {len(data)}")

    def column(name: str) -> Array:
        field = fields[name]
        if field.datatype not in _DATATYPES:
            raise InputError(f"the cloud's field {name} has the unknown datatype {field.datatype}")
        kind = np.dtype((">" if cloud.is_bigendian else "<") + _DATATYPES[field.datatype])
        if field.offset + kind.itemsize > cloud.point_step:
            raise InputError(f"the cloud's field {name} lies beyond its point_step")
        shape, strides = (cloud.height, cloud.width), (row_step, cloud.point_step)
        with np.errstate(invalid="ignore"):  # random bytes may be signalling NaNs
            return np.ndarray(shape, kind, data, field.offset, strides).astype(float).ravel()

    axes = [column(axis) if axis in fields else np.zeros(count) for axis in "xyz"]
    doppler = next((name for name in DOPPLER_FIELDS if name in fields), None)
    strength = next((name for name in INTENSITY_FIELDS if name in fields), None)
    try:
        intensities = column(strength) if strength else None
    except InputError:  # the points are of use without it
        intensities = None
    points, rates = np.column_stack(axes), column(doppler) if doppler else None
    return RawDetections(points, kind=DataKind.RETURNS, range_rates=rates, intensities=intensities)
