"""Choose among a bag's topics: the detections, and the transforms and camera that go with them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from tfot_ros.core.declaration import unknown_name
from tfot_ros.core.errors import InputError
from tfot_ros.formats.bags.reader import Bag
from tfot_ros.formats.messages.adapters import ADAPTERS, HOW_TO_CONVERT, YOLO_TYPE, full_type_name
from tfot_ros.pipeline.parameters import Parameters

TRANSFORM_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
STATIC = "_static"
LATER_CHOICE = {
    **dict.fromkeys(("sensor_msgs/msg/LaserScan", YOLO_TYPE, "zed_msgs/msg/ObjectsStamped"), 1),
    **dict.fromkeys(("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PointStamped"), 2),
}
"""With no topic named, a type is passed over for one of a lower number; all others have 0. Many a
robot records its laser, or its own pose and goal, beside the detections that are meant."""


def detection_topic(bag: Bag, parameters: Parameters, sensor: str) -> str:
    config, wanted = parameters.inputs[sensor], parameters.topic(sensor)
    choices = _of_type(bag, [config.input_type] if config.input_type else ADAPTERS)
    named = [topic for topic in choices if _parts(topic) == _parts(wanted)]
    is_open = not (config.topic or sensor)
    if is_open and (first := _best({t: -LATER_CHOICE.get(bag.types[t], 0) for t in choices})):
        return first
    if named and not is_open:
        return named[0]
    for topic, kind in bag.types.items():
        if _parts(topic) == _parts(wanted) and not is_open:
            full_type_name(kind)  # refuses one that is not supported
    if not choices:
        raise InputError(
            f"{bag.path} has no messages of a supported type: {HOW_TO_CONVERT}. "
            f"Its topics:{_listing(bag, bag.types)}"
        )
    problem = "there are several topics" if is_open else unknown_name(wanted, choices, "topic")
    raise InputError(f"{bag.path}: {problem}. Choose one with --topic:{_listing(bag, choices)}")


def camera_topic(bag: Bag, wanted: str, detections: str) -> str:
    """The CameraInfo of this name; of several, the one nearest the detections. Empty if unclear."""
    name = _parts(wanted)
    cameras = _of_type(bag, ["sensor_msgs/msg/CameraInfo"])
    matches = [topic for topic in cameras if _parts(topic)[-len(name) :] == name]
    if wanted in matches:
        return wanted
    return _best({topic: _shared_depth(topic, detections) for topic in matches})


def transform_topics(bag: Bag, detections: Collection[str], chosen: Sequence[str]) -> list[str]:
    """The ``chosen`` topics with their static twins, or else the pair of the detections' namespace.

    Robots give their frames the same names, so two robots' transforms must never be merged.
    Empty if the bag has none, or if it is unclear which are meant.
    """
    topics = _of_type(bag, TRANSFORM_TYPES)
    pairs = {_absolute(topic).removesuffix(STATIC) for topic in topics}
    names = {_absolute(topic) for topic in chosen}
    for name in sorted(names - pairs - {_absolute(topic) for topic in topics}):
        problem = unknown_name(name, topics, "transform topic")
        raise InputError(f"{bag.path}: {problem}{_listing(bag, topics)}")
    if not names:
        names = pairs if len(pairs) == 1 else {_enclosing(pairs, topic) for topic in detections}
        if len(names) > 1:
            return []
    names |= {name + STATIC for name in names}
    return [topic for topic in topics if _absolute(topic) in names]


def ask_for_transforms(bag: Bag) -> None:
    """Raise ``InputError`` with the choices, if there are any."""
    if topics := _of_type(bag, TRANSFORM_TYPES):
        raise InputError(
            f"{bag.path}: it is unclear which transforms go with the detections. "
            f"Choose with --tf-topics:{_listing(bag, topics)}"
        )


def _enclosing(pairs: Collection[str], detections: str) -> str:
    """The topic named tf in the deepest namespace that holds the detections."""
    namespace = _parts(detections)[:-1]
    outwards = ["/".join(["", *namespace[:depth], "tf"]) for depth in range(len(namespace), -1, -1)]
    return next((topic for topic in outwards if topic in pairs), "")


def _best(merits: dict[str, int]) -> str:
    best = [topic for topic, merit in merits.items() if merit == max(merits.values())]
    return best[0] if len(best) == 1 else ""


def _shared_depth(first: str, second: str) -> int:
    namespaces = _parts(first)[:-1], _parts(second)[:-1]
    depths = range(min(map(len, namespaces)) + 1)
    return max(depth for depth in depths if namespaces[0][:depth] == namespaces[1][:depth])


def _of_type(bag: Bag, kinds: Collection[str]) -> list[str]:
    return [topic for topic, kind in bag.types.items() if kind in kinds and bag.counts[topic]]


def _listing(bag: Bag, topics: Collection[str]) -> str:
    return "".join(
        f"\n  {topic}  {bag.types[topic]}  {bag.counts[topic]} messages" for topic in sorted(topics)
    )


def _parts(topic: str) -> list[str]:
    return topic.strip("/").split("/")


def _absolute(topic: str) -> str:
    return "/" + topic.strip("/")
