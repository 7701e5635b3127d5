"""What the other sheets of a workbook add to the graph that was read from one of them."""

from hedom_cy._errors import counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.tables.edge_rows import as_labels
from hedom_cy._io.workbooks import Sheet


def _add_vertices(content: Content, name: str, rows: list[list[str]]) -> bool:
    """From a column that has all the ends under its header. Return whether there is one."""
    known = set(map(str, content.labels.all))
    columns = (
        [cell.strip() for cell in column if cell.strip()] for column in zip(*rows, strict=False)
    )
    column = next((cells for cells in columns if known <= set(cells)), None)
    if column is None or content.has_sides:
        content.warnings.append(
            f"no column of the sheet {quote(name)} has all the vertices, "
            "so any isolated ones in it are lost"
        )
        return False
    if extra := [cell for cell in dict.fromkeys(column[1:]) if cell not in known]:
        texts = [*map(str, content.labels.all), *extra]
        content.ends, content.labels = as_labels(content.ends, list(texts))
        added = counted(len(extra), "isolated vertex", "isolated vertices")
        content.notes.append(f"{added} from the sheet {quote(name)}")
    return True


def account_for_other_sheets(sheet: Sheet, content: Content) -> None:
    content.notes.insert(0, f"from the sheet {quote(sheet.name)}")
    listing = sheet.vertex_sheets
    used = [name for name, rows in listing.items() if _add_vertices(content, name, rows)]
    content.pass_over("sheet", (name for name in sheet.others if name not in used))
