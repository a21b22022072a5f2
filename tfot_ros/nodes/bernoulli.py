"""bernoulli_node: a Bernoulli filter that is told the simulator's true models."""

from __future__ import annotations

from dataclasses import dataclass

from tfot_ros.core.declaration import Settings, setting
from tfot_ros.core.errors import InputError
from tfot_ros.evaluation.bernoulli import FILTERS, Model, make_filter
from tfot_ros.formats.messages.markers import ORANGE
from tfot_ros.formats.messages.stamps import nanoseconds, seconds
from tfot_ros.formats.messages.topic_reader import TopicReader
from tfot_ros.nodes.base import BaseNode
from tfot_ros.nodes.inbox import Inbox
from tfot_ros.nodes.outputs import Outputs, marker_lifetime
from tfot_ros.nodes.scenario import declare_scenario
from tfot_ros.nodes.scene_view import scene_view
from tfot_ros.pipeline.drawing import Drawing
from tfot_ros.pipeline.output import Output
from tfot_ros.pipeline.parameters import NodeConfig


@dataclass(frozen=True, kw_only=True)
class FilterChoice(Settings):
    filter: str = setting("extended", "On a linear scenario, extended is linear", choices=FILTERS)
    seed: int = setting(0, "Of the particle filter", limits=(0, 2**31 - 1))


class BernoulliNode(BaseNode):
    NAME = "tfot_bernoulli"

    def __init__(self) -> None:
        super().__init__()
        scenario, choice = declare_scenario(self), self.fixed_settings(FilterChoice())
        self.finish_declaring()
        self._filter = make_filter(choice.filter, Model(scenario), choice.seed)
        self._period = scenario.sensors[0].period
        self._reader = TopicReader(self.journal.note)
        drawing = Drawing(ORANGE, size=scene_view(scenario).marker_size)
        self._outputs = Outputs(self, NodeConfig(), drawing)
        self._inbox = Inbox(self, "detections", self._work)
        self.every(0.1, self._inbox.connect)

    def close(self) -> None:
        self._outputs.close()

    def _work(self) -> None:
        while mail := self._inbox.take(self._outputs.config.max_backlog):
            message, received = mail
            stamp = nanoseconds(message.header.stamp) or received
            try:
                scan = self._reader.read(self._inbox.type_name, message)
            except InputError as error:
                self.journal.drop("refused scans", f"refused a scan: {error}")
                continue
            filled = scan.positions[scan.positions.any(axis=1)]  # drivers pad with zeros
            tracks = self._filter.update(seconds(stamp), filled)
            unseen = scan.positions[:0]
            output = Output(stamp, message.header.frame_id, tracks, unseen, self._period)
            self._outputs.publish(output, marker_lifetime(self._inbox.cadence.interval))
