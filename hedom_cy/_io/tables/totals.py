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


def _sums_up(table: Table, k: int, is_named: bool) -> bool:
    """Of a sample, it can only be said that the last number is no less than the others' sum."""
    values = np.nan_to_num(table.sampled_numbers((k,), table.evidence.n_rows)[:, 0])
    others, last, total = values[:-1], values[-1], values[:-1].sum()
    if not table.is_sampled_whole:
        return bool(0 < total <= last or (is_named and others.min() <= last <= others.max()))
    if is_named:
        return bool(last and np.isclose([total, others.mean()], last, rtol=TOTAL_TOLERANCE).any())
    return bool(np.isclose(total, last) and last > others.max())


def drop_totals(table: Table) -> None:
    """Drop a last row that is named as a total and is one. Doubt one that is only half of that."""
    evidence, findings = table.evidence, table.findings
    if findings.as_is or evidence.n_rows < 2:
        return
    columns = list(dict.fromkeys([*table.index_columns, *evidence.used]))
    filled = [k for k in columns if evidence[k].cells[-1]]
    amounts = [k for k in filled if is_amount(evidence[k].cells[-1])]
    words = {evidence[k].cells[-1] for k in filled if k not in amounts}
    name = max(sorted(words), key=names.is_summary, default="")
    is_named = names.is_summary(name)
    if (len(words) > 1 and not is_named) or (not words and len(filled) == len(columns)):
        return
    if any(not words.isdisjoint(evidence[k].cells[:-1]) for k in columns):
        return
    if not is_named and evidence.n_rows <= FEWEST_SUMMED:
        return
    amounts = amounts[: None if is_named else MOST_TRIED]
    with np.errstate(all="ignore"):
        sums = [k for k in amounts if _sums_up(table, k, is_named)]
    counts = [k for k in amounts[:1] if evidence[k].cells[-1] == str(evidence.n_rows - 1)]
    is_all_sums = bool(sums) and {*sums, *counts} == {*amounts} and (len(amounts) > 1 or not words)
    if is_named and sums:
        table.drop_last_row()
        findings.note(f"left out the last row, {quote(name)}, which sums up the others")
    elif names.is_total(name) or is_all_sums:
        shown = f", {quote(name)}," * bool(name)
        findings.doubt(f"the last row{shown} seems to hold totals", "delete any such row")
