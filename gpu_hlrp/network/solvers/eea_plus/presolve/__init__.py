"""Puts an instance in the form that is best to search. Plans are still priced on the data as given."""

from dataclasses import replace

from ....model.plan import Design
from ...heuristic import NetworkTask
from .closing import with_closing_in_rents
from .dear_choices import with_dear_choices_cheapened
from .far_hubs import with_far_hubs_drawn_in
from .numbering import Numbering

MOST_IN_A_SMALL_NETWORK = 700  # customers


class Presolve:
    def __init__(self, task: NetworkTask) -> None:
        self._numbering = Numbering(task.instance, task.instance.customer_count > MOST_IN_A_SMALL_NETWORK)
        instance, self.cost_left_out = with_closing_in_rents(self._numbering.instance.at_best())
        instance = with_dear_choices_cheapened(with_far_hubs_drawn_in(instance))
        start = task.start and self._numbering.inwards(task.start)
        self.task = replace(task, instance=instance, start=start)

    def restored(self, design: Design) -> Design:
        """For the instance as it was given."""
        return self._numbering.outwards(design)
