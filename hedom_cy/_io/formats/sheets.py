"""What the other sheets of a workbook add to the graph that was read from one of them."""

from hedom_cy._errors import counted, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.tables.labels import as_labels
from hedom_cy._io.workbooks import Sheet
from hedom_cy._model import Edges, Model, Vertices


def _add_vertices(graph: Edges, name: str, rows: list[list[str]], findings: Findings) -> bool:
    """From a column that has all the ends under its header. Return whether there is one."""
    texts = list(map(str, graph.labels.all))
    known = set(texts)
    columns = (
        [cell.strip() for cell in column if cell.strip()] for column in zip(*rows, strict=False)
    )
    if (column := next((cells for cells in columns if known <= set(cells)), None)) is None:
        cause = f"no column of the sheet {quote(name)} has all the vertices of the edges"
        findings.doubt(cause, "add them, or isolated vertices on that sheet would be lost")
        return False
    if extra := [cell for cell in dict.fromkeys(column[1:]) if cell not in known]:
        graph.ends, labels = as_labels(graph.ends, texts + extra)
        graph.vertices = Vertices(labels)
        added = counted(len(extra), "isolated vertex", "isolated vertices")
        findings.note(f"{added} from the sheet {quote(name)}")
    return True


def account_for_other_sheets(sheet: Sheet, model: Model, findings: Findings) -> None:
    used = [
        name
        for name, rows in sheet.vertex_sheets.items()
        if isinstance(model, Edges) and _add_vertices(model, name, rows, findings)
    ]
    findings.pass_over("sheet", (name for name in sheet.others if name not in used))
