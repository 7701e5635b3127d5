"""A last row that sums up the others."""

import numpy as np

from hedom_cy._errors import quote
from hedom_cy._io.tables import names
from hedom_cy._io.tables.numbers import is_amount
from hedom_cy._io.tables.table import Table

# Under so many rows, a number is seldom their sum by chance.
FEWEST_SUMMED = 3
# So many columns tell whether a row with any other name holds totals.
MOST_TRIED = 3
# A total may have been rounded.
TOTAL_TOLERANCE = 1e-3


def _sums_up(table: Table, k: int, may_be_mean: bool) -> bool:
    """Of a sample, it can only be said that the last number is no less than the others' sum."""
    values = np.nan_to_num(table.sampled_numbers((k,), table.evidence.n_rows)[:, 0])
    others, last, total = values[:-1], values[-1], values[:-1].sum()
    if not table.is_sampled_whole:
        return bool(0 < total <= last or (may_be_mean and others.min() <= last <= others.max()))
    totals = [total, total / len(others)][: 1 + may_be_mean]
    return bool(last and np.isclose(totals, last, rtol=TOTAL_TOLERANCE).any())


def drop_totals(table: Table) -> None:
    """Drop a last row that is named as a total and is one. Doubt one that is only half of that."""
    evidence, findings = table.evidence, table.findings
    if findings.as_is or evidence.n_rows < 2:
        return
    columns = list(dict.fromkeys([*table.index_columns, *evidence.used]))
    filled = [k for k in columns if evidence[k].cells[-1]]
    amounts = [k for k in filled if is_amount(evidence[k].cells[-1])]
    words = {evidence[k].cells[-1] for k in filled if k not in amounts}
    if len(words) > 1 or (not words and len(filled) == len(columns)):
        return
    name = "".join(words)
    if name and any(name in evidence[k].cells[:-1] for k in columns):
        return
    is_named = names.is_summary(name)
    if not is_named and evidence.n_rows <= FEWEST_SUMMED:
        return
    amounts = amounts[: None if is_named else MOST_TRIED]
    with np.errstate(all="ignore"):
        n_sums = sum(_sums_up(table, k, is_named) for k in amounts)
    if is_named and n_sums:
        table.drop_last_row()
        findings.note(f"left out the last row, {quote(name)}, which sums up the others")
    elif names.is_total(name) or (2 * n_sums > len(amounts) and (n_sums > 1 or not words)):
        shown = f", {quote(name)}," * bool(name)
        findings.doubt(f"the last row{shown} seems to hold totals", "delete any such row")
