"""Choose a bag's topics, and send their messages down the pipeline as the node would."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tfot_ros.core.declaration import unknown_name
from tfot_ros.formats.bags.reader import Bag
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.formats.messages.adapters import ADAPTERS
from tfot_ros.pipeline.journal import Journal
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Output, Pipeline

TRANSFORM_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")


class Replay:
    def __init__(self, bag: Bag, parameters: Parameters, journal: Journal) -> None:
        self._bag, self._journal = bag, journal
        self._transforms = RecordedTransforms()
        self.pipeline = Pipeline(parameters, self._transforms.lookup, journal)
        self._sensors = {_find_topic(bag, parameters, name): name for name in parameters.inputs}
        self._cameras = {
            name: _find_camera(bag, config.camera_info)
            for name, config in parameters.inputs.items()
        }
        self.scan_count = sum(bag.counts[topic] for topic in self._sensors)
        for topic in self._sensors:
            journal.note(f"reading {topic} ({bag.types[topic]})")

    def outputs(self, advance: Callable[[], object]) -> Iterator[Output]:
        """``advance`` is called for each scan read."""
        bag, pipeline = self._bag, self.pipeline
        transforms = {topic for topic, kind in bag.types.items() if kind in TRANSFORM_TYPES}
        wanted = {*self._sensors, *self._cameras.values(), *transforms}
        for topic, recorded, data in bag.messages(wanted):
            try:
                message = bag.decode(topic, data)
            except ValueError as error:
                self._journal.drop("undecodable messages", str(error))
                continue
            if topic in self._sensors:
                pipeline.receive(self._sensors[topic], bag.types[topic], message, recorded)
                advance()
            elif topic in transforms:
                self._transforms.add(message, is_static=topic.endswith("tf_static"))
            for sensor in (name for name, camera in self._cameras.items() if camera == topic):
                pipeline.calibrate(sensor, message)
            # A scan is given up only when another comes: until then, waiting costs a bag nothing.
            yield from pipeline.drain(recorded, may_give_up=topic in self._sensors)
        yield from pipeline.drain(None)


def _find_topic(bag: Bag, parameters: Parameters, sensor: str) -> str:
    config, wanted = parameters.inputs[sensor], parameters.topic(sensor)
    kinds = [config.input_type] if config.input_type else ADAPTERS
    choices = [topic for topic, kind in bag.types.items() if kind in kinds and bag.counts[topic]]
    named = [topic for topic in choices if topic.lstrip("/") == wanted.lstrip("/")]
    is_open = not (config.topic or sensor)
    if is_open and len(choices) == 1:
        return choices[0]
    if named and not is_open:
        return named[0]
    listing = "".join(
        f"\n  {topic}  {bag.types[topic]}  {bag.counts[topic]} messages"
        for topic in sorted(choices or bag.types)
    )
    if not choices:
        raise ValueError(f"{bag.path} has no messages of a supported type. Its topics:{listing}")
    problem = "there are several topics" if is_open else unknown_name(wanted, choices, "topic")
    raise ValueError(f"{bag.path}: {problem}. Choose one with --topic:{listing}")


def _find_camera(bag: Bag, wanted: str) -> str:
    cameras = [topic for topic, kind in bag.types.items() if kind == "sensor_msgs/msg/CameraInfo"]
    matches = [topic for topic in cameras if f"/{topic}".endswith(f"/{wanted.lstrip('/')}")]
    return matches[0] if len(matches) == 1 else ""
