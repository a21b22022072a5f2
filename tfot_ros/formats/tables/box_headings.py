"""How detectors and labelling tools spell the columns of an image box."""

from __future__ import annotations

import re
from collections.abc import Sequence

_SPELLINGS = {
    "left": ("xmin", "minx", "xtl", "x1"),
    "top": ("ymin", "miny", "ytl", "y1"),
    "right": ("xmax", "maxx", "xbr", "x2"),
    "bottom": ("ymax", "maxy", "ybr", "y2"),
    "width": ("w",),
    "height": ("h",),
    "centre_x": ("centrex", "centerx", "xcentre", "xcenter", "cx", "xc"),
    "centre_y": ("centrey", "centery", "ycentre", "ycenter", "cy", "yc"),
    "box": ("bbox",),
}
BOX_NAMES = tuple(_SPELLINGS)
_FROM_ONE = {each: name for name, others in _SPELLINGS.items() for each in (name, *others)}
_FROM_ZERO = _FROM_ONE | {"x0": "left", "y0": "top", "x1": "right", "y1": "bottom"}
_DEPTHS = {each.replace("y", "z") for each in _FROM_ZERO if "y" in each}


def box_name(heading: str) -> str:
    """Our name for a heading such as 'x_min' or 'bb_left'; empty if it is unknown."""
    return _FROM_ONE.get(_bare(heading), "")


def box_names(headings: Sequence[str]) -> list[str]:
    """Likewise for a whole header, which shows whether x1 is the first corner or the second.

    A shape with a third corner or a third axis is no image box, so none of its columns is named.
    """
    bare = [_bare(heading) for heading in headings]
    corners = {each for each in bare if re.fullmatch(r"x\d", each)}
    if _DEPTHS.intersection(bare) or not (corners <= {"x0", "x1"} or corners <= {"x1", "x2"}):
        return [""] * len(bare)
    names = _FROM_ZERO if "x0" in corners else _FROM_ONE
    return [names.get(each, "") for each in bare]


def _bare(heading: str) -> str:
    joined = re.sub(r"[\s_.-]+", "", heading.lower())
    return re.sub(r"^(bbox|box|bb)", "", joined) or joined
