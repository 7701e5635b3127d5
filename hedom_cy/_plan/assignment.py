"""What `assign` returns."""

import os
from functools import cached_property
from typing import Any

from hedom_cy._errors import InputError, counted, import_extra
from hedom_cy._io.destination import Destination
from hedom_cy._io.places import Places
from hedom_cy._plan import files
from hedom_cy._plan.service import Service


class Assignment:
    """Who goes where. Its tables are dicts of columns, as ``pandas.DataFrame`` takes them.

    Under `similarity`, each distance is a similarity, and `max_distance` is the least of them.
    """

    _service: Service
    _places: Places | None

    def __init__(self) -> None:
        raise TypeError("make an Assignment with hedom_cy.assign")

    @classmethod
    def _of(cls, service: Service, places: Places | None) -> "Assignment":
        assignment = cls.__new__(cls)
        assignment._service, assignment._places = service, places
        return assignment

    @cached_property
    def sites(self) -> dict[str, list[Any]]:
        """A row for each chosen vertex: `site`, and whether it was `required`.

        Of the targets that it serves, it has their number `n_targets`, their total value `load`,
        their `mean_distance`, in which each counts by its value, and their `max_distance`.
        """
        return self._service.site_table()

    @cached_property
    def targets(self) -> dict[str, list[Any]]:
        """A row for each `target`: its nearest `site`, the `distance`, its `value`, and `served`.

        One that is not served still has its nearest site, or None if no path leads there.
        """
        return self._service.target_table()

    def plot(self, ax: Any = None) -> Any:
        """Draw the map on these Matplotlib axes, or on a new figure, and return the axes."""
        from hedom_cy._plan.map import draw_plan

        if self._places is None:
            raise InputError(f"a map needs coordinates; {files.how_to_locate()}")
        if ax is None:
            pyplot = import_extra("matplotlib.pyplot", "plot", "a map")
            ax = pyplot.figure(figsize=(9, 8), layout="constrained").add_subplot()
        draw_plan(ax, self._service, self._places)
        return ax

    def write(self, path: str | os.PathLike[str]) -> None:
        """Replace a file, whole or not at all. Its suffix says what it is.

        A .gpkg has the layers `sites` and `targets`, in the input's CRS. A .geojson has both in
        longitude and latitude, told apart by `role`. Anything else is the targets, as CSV.
        """
        name = os.fsdecode(path)
        files.require_writable(name, self._places)
        Destination(name).write(files.rendered(name, self._service, self._places))

    def __repr__(self) -> str:
        service = self._service
        sites, n_served = counted(len(service.site_ids), "site"), service.is_served.sum()
        targets = counted(len(service.target_ids), "target")
        return f"<Assignment: {sites}, {n_served:,} of {targets} served>"
