"""One small graph in every format. The tests and the fuzzer start from these."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

EDGES = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (2, 8)]


def lines(pattern):
    return "".join(pattern.format(u, v, k) + "\n" for k, (u, v) in enumerate(EDGES))


NODES = range(1, 9)
TEXTS = {
    "pace": "c a comment\np ds 8 7\n" + lines("{} {}"),
    "pace title": "My graph, final\np ds 8 7\n" + lines("{} {}"),
    "csv units": "from,to,length\n-,-,[km]\n" + lines("{},{},2"),
    "pace 2020": "p tdp 8 7\n" + lines("{} {}"),
    "pace 2024": "p ocr 3 5 7\n" + lines("{} {}"),
    "dimacs": "p edge 8 7\nn 1 5\n" + lines("e {} {}"),
    "dimacs sp": "p sp 8 7\n" + lines("a {} {} 10"),
    "mtx": "%%MatrixMarket matrix coordinate real general\n8 8 8\n1 8 0.0e+00\n"
    + lines("{} {} 1e-1"),
    "mtx array": "%%MatrixMarket matrix array integer symmetric\n8 8\n"
    + "".join(f"{int((u, v) in EDGES)}\n" for u in NODES for v in range(u, 9)),
    "metis": "8 7\n2\n1 3 8\n2 4\n3 5\n4 6\n5 7\n6\n2\n",
    "metis weighted": "8 7 011\n9 2 5\n9 1 5 3 5 8 5\n9 2 5 4 5\n9 3 5 5 5\n9 4 5 6 5\n"
    "9 5 5 7 5\n9 6 5\n9 2 5\n",
    "snap": "# Nodes: 8 Edges: 7\n# FromNodeId\tToNodeId\n" + lines("{}\t{}"),
    "konect": "% sym unweighted\n% 7 8 8\n" + lines("{} {} 1 1200000000"),
    "csv": "Source,Target,Weight\n" + lines("{},{},1.5"),
    "csv quoted": '"from","to"\n' + lines('"{}","{}"'),
    "csv unknown header": "left side,right side\n" + lines("{}, {}"),
    "csv reordered": "weight,target,source\n" + lines("9,{1},{0}"),
    "csv pandas index": ",0,1\n" + lines("{2},{0},{1}"),
    "csv named index": "id,a,b\n" + lines("{2},{0},{1}"),
    "csv empty column": ";a;b\n" + lines(";{};{}"),
    "csv excel hint": "sep=;\n" + lines("{};{};0,5"),
    "csv title": "Links, as of May\n\nfrom,to\n" + lines("{},{}") + ",\n",
    "csv long note": "from,to,note\n" + lines('{},{},"see\n9,9"'),
    "r table": '"a" "b"\n' + "".join(f'"{k}" {u} {v}\n' for k, (u, v) in enumerate(EDGES, 1)),
    "pipes": lines("{} | {}"),
    "blanks and decimal commas": lines("{} {} 0,5"),
    "prose title": "My small network\n" + lines("  {}   {}"),
    "networkx data": lines("{} {} {{'a': 1, 'b': 2}}"),
    "id column": "Line,From Bus,To Bus\n" + lines("K{2},{0},{1}"),
    "hash header": "#id\tnode_a\tnode_b\n" + lines("{2}0\t{0}\t{1}"),
    "count line": "8 7\n" + lines("{} {} 0.5"),
    "count lines": "8\n7\n" + lines("{} {}"),
    "arrows": lines("{} -> {}"),
    "sif": "1 pp 2\n2 pp 3 8\n" + "".join(f"{v} pd {v + 1}\n" for v in range(3, 7)) + "8\n",
    "adjlist": "1 2\n2 3 8\n3 4\n4 5\n5 6\n6 7\n7\n8\n",
    "adjlist with colons": "1: 2\n2: 3, 8\n3: 4\n4: 5\n5: 6\n6: 7\n7:\n",
    "matrix": "".join(" ".join(f"{int((u, v) in EDGES)}" for v in NODES) + "\n" for u in NODES),
    "matrix with names": ",8,7,6,5,4,3,2,1\n"
    + "".join(
        f"{u}," + ",".join("2.5" * ((u, v) in EDGES) for v in NODES[::-1]) + "\n" for u in NODES
    ),
    "pajek": '*Network x\n*Vertices 8\n1 "1" 0.5 0.5\n*Edgeslist\n2 1 3 8\n*Edges\n'
    + lines("{} {} 2"),
    "dot": "/* a graph */ strict graph G {\nnode [shape=box]; 2 -- {1 3; 8}\n"
    'subgraph s { rank=same; 3 -- "4":n -- 5 }\n5 -- 6 -- 7 [len=2, label=<a<b>c</b>>] // end\n}\n',
    "json": json.dumps(
        {
            "nodes": [{"id": v} for v in NODES],
            "links": [{"source": u, "target": v} for u, v in EDGES],
        },
        indent=1,
    ),
    "epanet": "[TITLE]\nA net\n[RESERVOIRS]\n1 50\n[JUNCTIONS]\n;ID Elev\n"
    + "".join(f"{v} 10 ;\n" for v in NODES[1:])
    + "[PUMPS]\nP 1 2 HEAD 1\n[PIPES]\n"
    + lines("L{2} {0} {1} 100 12")
    + "[COORDINATES]\n1 5 7\n[END]\n",
    "matpower": "function mpc = case8\nmpc.bus = [ % number, type\n"
    + "".join(f"{v} 1 20;\n" for v in NODES)
    + "];\nmpc.branch = [\n1 8 0 0 0 0 0 0 0 0 0;\n"
    + lines("{} {} 0.01 0.1 0 0 0 0 0 0 1;")
    + "];\n",
    "gexf": '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph><nodes>\n'
    + "".join(f'<node id="{v}"/>\n' for v in NODES)
    + "</nodes><edges>\n"
    + lines('<edge id="{2}" source="{0}" target="{1}"/>')
    + "</edges></graph></gexf>\n",
    "gml": "graph [\n"
    + "".join(f"node [ id {v} ]\n" for v in NODES)
    + lines("edge [ source {} target {} ]")
    + "]\n",
    "graphml": '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="undirected">\n'
    + "".join(f'<node id="{v}"/>\n' for v in NODES)
    + lines('<edge source="{}" target="{}"/>')
    + "</graph></graphml>\n",
}
CASE_SENSITIVE = ("gml", "graphml", "gexf", "json", "matpower", "sif")
OTHERS = [
    "3 4\n1 2 1 3\n2\n1 2\n2\n2 3\n2\n3 4\n",
    ",a,b,c\nx,1,0,0\ny,0,1,1\n",
    "DhC\n",
    ":Fa@x^\n",
    "0 1\n1 {'weight': 2}\n1 0\n",
]
HITTING_SET = "p hs 5 3\n1 2\n2 3 4\nc a comment\n4 5\n"


def as_tar(*contents):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for k, content in enumerate(contents):
            member = tarfile.TarInfo(f"graphs/{k}.gr")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def as_zip(*contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__MACOSX/._0.gr"), b"\0")
        for k, content in enumerate(contents):
            archive.writestr(zipfile.ZipInfo(f"{k}.gr"), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


PACKERS = {
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "tar": as_tar,
    "tar.xz": lambda data: lzma.compress(as_tar(data)),
    "zip": as_zip,
}


def corpus():
    texts = [text.encode() for text in (*TEXTS.values(), *OTHERS, HITTING_SET)]
    return [*texts, TEXTS["csv"].encode("utf-16"), *(pack(texts[0]) for pack in PACKERS.values())]
