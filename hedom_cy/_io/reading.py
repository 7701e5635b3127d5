"""The options that say how to read a graph file."""

from collections.abc import Sequence
from typing import NamedTuple

from hedom_cy._io.source import Source


class Reading(NamedTuple):
    format: str | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    label_attribute: str | None = None
    weight_attribute: str | None = None
    has_other_costs: bool = False  # so the file's own are not missed
    keeps_lengths: bool = True  # a command that needs none saves the time
    sites: Source | None = None
    metric: str | None = None
    mutual: bool = False
    attributes: Sequence[str] = ()  # that options name, and that are therefore no coordinates
    has_candidates: bool = False  # so some vertices may lack a cost
