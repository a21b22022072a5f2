"""Send a bag's messages down the pipeline as the node would."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from tfot_ros.core.arrays import Array
from tfot_ros.core.engine import Engine
from tfot_ros.core.errors import InputError
from tfot_ros.formats.bags.reader import Bag
from tfot_ros.formats.bags.transforms import RecordedTransforms
from tfot_ros.journal import Journal
from tfot_ros.pipeline import bag_topics
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.parameters import Parameters
from tfot_ros.pipeline.pipeline import Pipeline


class BagReplay:
    def __init__(
        self,
        bag: Bag,
        parameters: Parameters,
        journal: Journal,
        tf_topics: Sequence[str] = (),
        engine_type: type[Engine] = Engine,
    ) -> None:
        self._bag, self._journal = bag, journal
        self._transforms = RecordedTransforms()
        self.pipeline = Pipeline(parameters, self._lookup, journal, engine_type=engine_type)
        self._sensors = {
            bag_topics.detection_topic(bag, parameters, name): name for name in parameters.inputs
        }
        self._cameras = {
            name: bag_topics.camera_topic(bag, parameters.inputs[name].camera_info, topic)
            for topic, name in self._sensors.items()
        }
        self._tf_topics = bag_topics.transform_topics(bag, self._sensors, tf_topics)
        self.scan_count = sum(bag.counts[topic] for topic in self._sensors)
        for topic in self._sensors:
            journal.note(f"reading {topic} ({bag.types[topic]})")

    def outputs(self, advance: Callable[[], object]) -> Iterator[Output]:
        """``advance`` is called for each scan read."""
        bag, pipeline = self._bag, self.pipeline
        wanted = {*self._sensors, *self._cameras.values(), *self._tf_topics}
        for topic, recorded, data in bag.messages(wanted):
            try:
                message = bag.decode(topic, data)
            except InputError as error:
                self._journal.drop("undecodable messages", str(error))
                continue
            if topic in self._sensors:
                pipeline.receive(self._sensors[topic], bag.types[topic], message, recorded)
                advance()
            elif topic in self._tf_topics:
                self._transforms.add(message, is_static=topic.endswith(bag_topics.STATIC))
            for sensor in (name for name, camera in self._cameras.items() if camera == topic):
                pipeline.calibrate(sensor, message)
            # A scan is given up only when another comes: until then, waiting costs a bag nothing.
            yield from pipeline.drain(recorded, may_give_up=topic in self._sensors)
        yield from pipeline.drain(None)

    def _lookup(self, target: str, source: str, stamp: int) -> Array:
        """Which transforms are meant matters only once one is needed."""
        if self._tf_topics:
            self._journal.note(f"transforms come from {' and '.join(sorted(self._tf_topics))}")
        else:
            bag_topics.ask_for_transforms(self._bag)
        return self._transforms.lookup(target, source, stamp)
