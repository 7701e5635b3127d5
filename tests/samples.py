"""One small graph in every format. The tests and the fuzzer start from these."""

import bz2
import gzip
import io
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
    texts = [text.encode() for text in (*TEXTS.values(), HITTING_SET)]
    return [*texts, TEXTS["csv"].encode("utf-16"), *(pack(texts[0]) for pack in PACKERS.values())]
