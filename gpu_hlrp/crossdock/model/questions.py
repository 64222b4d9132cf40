"""What a cross-dock states that its author may not have meant."""

from collections.abc import Iterator

from ...engine.site_questions import about_sites
from ...questions import Question
from .instance import CrossDock


def questions(instance: CrossDock) -> Iterator[Question]:
    names = "the dock", *instance.supplier_ids, *instance.customer_ids
    return about_sites(instance.geometry, names.__getitem__, instance.reading.headings)
