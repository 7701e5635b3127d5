"""A table of distances, long or wide."""

from hedom_cy._io.reading import Reading
from hedom_cy._io.tables import long, wide
from hedom_cy._io.tables.table import Table
from hedom_cy._io.tables.totals import drop_totals
from hedom_cy._model import DistanceTable


def distances_of(table: Table, reading: Reading) -> DistanceTable:
    drop_totals(table)
    if reading.columns is not None:
        return long.long_distances_of(table, table.columns_named(reading.columns), reading.mutual)
    if not table.findings.as_is and long.looks_long(table):
        columns = long.plain_columns(table, reading.mutual)
        return long.long_distances_of(table, columns, reading.mutual)
    return wide.wide_distances_of(table, reading.mutual, list(reading.attributes))
