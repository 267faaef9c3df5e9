"""Each format, as igraph, SciPy and NumPy write it or as its specification has it."""

import csv
import gzip
import json
import subprocess

import igraph
import numpy as np
import pytest
import scipy.io
import scipy.sparse


@pytest.fixture(params=[1, 2])
def original(request):
    rng = np.random.default_rng(request.param)
    pairs = {tuple(sorted(pair)) for pair in rng.integers(0, 25, (60, 2)).tolist() if pair[0] != pair[1]}
    graph = igraph.Graph(27, sorted(pairs))
    graph.es["weight"] = (rng.integers(1, 80, len(pairs)) / 8).tolist()
    return graph


def edges_of(graph, names):
    return {frozenset((names[edge.source], names[edge.target])): edge["weight"] for edge in graph.es}


def test_the_manifest(entrain, data):
    with open(data / "manifest.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    negative = {"weighted.gml", "links.net", "pajek_signed.net", "LFAT5.mtx"}
    for row in rows:
        path, flags = data / row["path"], []
        if path.name in negative:
            message = entrain("info", path, code=2).stderr
            assert f"{path.name}:" in message and "--min-weight 0" in message
            line = path.read_text().splitlines()[int(message.split(f"{path.name}:")[1].split(":")[0]) - 1]
            assert "-" in line or "edge" in line
            assert json.loads(entrain("info", path, "--json", "--min-weight", 0).stdout)["dropped_by_min_weight"] > 0
            flags = ["--weight-column", "none"]
        found = json.loads(entrain("info", path, "--json", *flags).stdout)
        counts = [found["nodes"], found["edges"], found["largest_component_nodes"]]
        assert counts == [int(row[key]) for key in ("nodes", "edges", "lcc_nodes")], path
        assert flags or row["weighted"] == "no" or found["weighted"], path


def test_the_manifests_truths(entrain, data):
    with open(data / "manifest.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if ".labels." in row["truth"]]
    for row in rows:
        tab = ["--tab", (data / row["path"]).with_suffix(".tab")] if row["path"].endswith("ath1000.mci") else []
        found = json.loads(
            entrain("score", data / row["path"], data / row["truth"].split(",")[0], "--json", *tab).stdout
        )
        assert (found["clusters_format"], found["unmatched_names"], found["nodes_without_cluster"]) == ("labels", 0, 0)


@pytest.mark.parametrize("kind", ["gml", "graphml", "pajek", "ncol"])
def test_what_igraph_writes(read, original, tmp_path, kind):
    names = [f"n{node}" if kind == "ncol" else f"Zoë <{node}> & co" for node in range(original.vcount())]
    original.vs["label" if kind == "gml" else "name"] = names
    original.write(str(tmp_path / "written"), format=kind)
    found = read((tmp_path / "written").read_bytes())
    assert found.edges == edges_of(original, names)
    assert kind == "ncol" or (found.names, found.info["format"]) == (names, kind)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix, None])
def test_what_scipy_and_numpy_write(read, original, tmp_path, form, symmetry):
    matrix = np.array(original.get_adjacency(attribute="weight").data, dtype=float)
    if form:
        scipy.io.mmwrite(tmp_path / "m.mtx", form(matrix), symmetry=symmetry)
    else:
        np.savetxt(tmp_path / "m.mtx", matrix, delimiter=" " if symmetry == "general" else ",")
    found = read((tmp_path / "m.mtx").read_bytes())
    assert found.names == [str(node + 1) for node in range(27)]
    assert found.edges == edges_of(original, found.names)


@pytest.mark.parametrize("flags", ["", "1", "10", "011", "111 2"])
def test_metis(read, original, flags):
    code = (flags or "0").split()[0].zfill(3)
    lines = [f"27 {original.ecount()} {flags}", "% a comment"]
    for node in original.vs:
        fields = [7] * (int(code[0]) + int(code[1]) * (2 if " " in flags else 1))
        for edge in node.incident():
            fields += [edge.source + edge.target - node.index + 1, int(8 * edge["weight"])][: 1 + int(code[2])]
        lines.append(" ".join(map(str, fields)))
    found = read("\n".join(lines) + "\n")
    wanted = {pair: 8 * w if code[2] == "1" else 1 for pair, w in edges_of(original, found.names).items()}
    assert (found.info["format"], found.info["nodes"], found.edges) == ("metis", 27, wanted)


def hit(query, subject, e_value, bits):
    return f"{query}\t{subject}\t91.5\t100\t3\t0\t1\t100\t5\t104\t{e_value}\t {bits}\n"


def interaction(first, second, scores="-", negative="false"):
    method = 'psi-mi:"MI:0018"(two hybrid)'
    return "\t".join([first, second, *"----", method, *"-------", scores, *"-" * 20, negative]) + "\n"


HITS = hit("a", "a", "0.0", 500) + hit("a", "b", "1e-20", 80) + hit("b", "a", "1e-30", 70) + hit("b", "c", "0.0", 900)
MITAB = interaction("a", "b", "author:high|intact-miscore:0.5") + interaction("b", "c", negative="true")
XGMML = """<graph label="n" directed="0"><att name="weight" value="9"/>
<node id="-1" label="a"><att name="l"><att name="weight" value="9"/></att></node>
<node id="-2" label="b"><att><graph><node id="-3" label="c"/><node xlink:href="#-1"/></graph></att></node>
<edge source="-1" target="-2" weight="2"/>
<edge source="-2" target="-3"><att name="weight" value="3"/></edge></graph>"""
GRAPHML = """<graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key><graph edgedefault="directed">
<edge source="a" target="b"/><node id="a"><graph><node id="b"/></graph></node><node id="c"/>
<edge source="b" target="c"><data key="w"> 3 </data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("content", "flags", "kind", "wanted"),
    [
        (HITS, "", "blast", "a-b:30 b-c:200"),
        (HITS.replace("\t", ","), "--weight-column bitscore", "blast", "a-b:80 b-c:900"),
        (HITS + "d\t*" + "\t-1" * 10, "--transform neg-log10", "blast", "a-b:30 b-c:200 d"),
        ("# Fields: query id, subject id, bit score, evalue\n# 1 hits\na\tb\t9\t1e-5\n", "", "blast", "a-b:5"),
        (MITAB + interaction("d", "-"), "", "mitab", "a-b:1 c d"),
        (MITAB, "--weight-column intact-miscore", "mitab", "a-b:0.5 c"),
        ("protein1 protein2 fusion combined_score\na b 0 900\nb a 0 900\n", "", "string", "a-b:900"),
        ("#node1\tnode2\tfusion\tcombined_score\na\tb\t0\t0.5\n", "", "string", "a-b:0.5"),
        ("% asym posweighted\n% 2 3 3\n1 2\t5\t1234\n2 3 1 1235\n", "", "konect", "1-2:5 2-3:1"),
        ("% bip unweighted\n1 1\n2 1\n", "", "konect", "left:1-right:1:1 left:2-right:1:1"),
        ('"SUID","interaction","name"\n"7","pp","a (x) (pp) b"\n', "", "cytoscape", "a (x)-b:1"),
        ("a b {'weight': 2.5, 'kind': 'x'}\nb c {}\n", "", "edgelist", "a-b:2.5 b-c:1"),
        ("d\na pp b c\n", "", "sif", "a-b:1 a-c:1 d"),
        ("node1 pp node2\nnode3 pp node4\n", "", "sif", "node1-node2:1 node3-node4:1"),
        ("a b\tbinds\tc\nc\tbinds\td\n", "", "sif", "a b-c:1 c-d:1"),
        ("*Vertices 3\n*Arcslist\n1 2 3\n*Edges\n2 3 4 c Red\n", "", "pajek", "1-2:1 1-3:1 2-3:4"),
        ("*Vertices 3 1\n1 a\n2 b\n3 c\n*Matrix\n0 2\n", "", "pajek", "a-c:2 b"),
        ('*Vertices 2\n1 "?"\n2 "?"\n*Edges\n1 2\n', "", "pajek", "1-2:1"),
        ('graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] edge [ source 1 target 2 n 4 ] ]',
         "--node-names id --weight-column n", "gml", "1-2:4"),
        ("*Vertices 3\n*Edges\n0 1 2\n1 2\n", "", "pajek", "0-1:2 1-2:1"),
        ("*Edges 2\n7 9 2\n9 30\n", "", "pajek", "30-9:1 7-9:2"),
        ('# v2\n*Vertices\n#id name\n5 "a" 0\n8 "b" 0\n*Links\n#from to\n8 5 3\n', "", "pajek", "a-b:3"),
        ("%% mine\n4 4 3\n0 1\n1 2\n2 3\n", "", "mtx", "0-1:1 1-2:1 2-3:1"),
        ("4 4 9\n1 2 1\n2 3 1\n3 4 1\n1 4 2\n", "", "edgelist", "1-2:1 1-4:2 2-3:1 3-4:1"),
        ("c mine\np edge 4 2\nn 1 5\ne 1 2\ne 2 3 4\n", "", "dimacs", "1-2:1 2-3:4 4"),
        ("# 1\n2 5\n3\n# 2\n3 7\n# 4\n", "", "lgl", "1-2:5 1-3:1 2-3:7 4"),
        ("# 1\n1 2\n1 3\n# 2\n2 3\n", "", "edgelist", "1-2:1 1-3:1 2-3:1"),
        ("1 2 3 4\n2 3\n3\n4\n5\n", "", "adjlist", "1-2:1 1-3:1 1-4:1 2-3:1 5"),
        ("a b;c;d;e\nc;d;e\nd;e\ne\n", "", "adjlist", "a b-c:1 a b-d:1 a b-e:1 c-d:1 c-e:1 d-e:1"),
        ("a b c\nb c\n", "--format adjlist", "adjlist", "a-b:1 a-c:1 b-c:1"),
        (",a,b,c\na,1,2,NA\nb,2,1,3\nc,NA,3,1\n", "", "matrix", "a-b:2 b-c:3"),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight NP.INT64(5) ] ]", "", "gml", "1-2:5"),
        (XGMML, "", "xgmml", "a-b:2 b-c:3"),
        (GRAPHML, "", "graphml", "a-b:2 b-c:3"),
        (";a;b;c\nb;1,5;;2\na;0;1,5;0\nc;0;2;0\n", "", "matrix", "a-b:1.5 b-c:2"),
        ('"a" "b" "c"\n"a" NA 1 0\n"b" 1 NA 2\n"c" 0 2 NA\n', "", "matrix", "a-b:1 b-c:2"),
        (",0,1,2\n0,0,1,0\n1,1,0,2\n2,0,2,0\n", "", "matrix", "0-1:1 1-2:2"),
        ("\ta\tb\na\t0\t3\nb\t3\t0\n", "", "matrix", "a-b:3"),
        ("a,b,c,d\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0\n", "", "matrix", "a-b:1 c-d:2"),
        ("0 1 0\n1 0 2\n0 2 0\n", "--format matrix", "matrix", "1-2:1 2-3:2"),
        ("0 1 2\n1 2 3\n2 0 1\n", "", "edgelist", "0-1:2 0-2:1 1-2:3"),
        ("3 2\n1 2\n2 3\n1 3\n", "", "edgelist", "1-2:1 1-3:1 2-3:1"),
    ],
)  # fmt: skip
def test_by_the_specification(read, content, flags, kind, wanted):
    found = read(content, *flags.split())
    assert (found.info["format"], found.drawn) == (kind, wanted)


def test_packed_and_piped(entrain, tmp_path):
    content = GRAPHML.encode("utf-16")
    halves = [subprocess.check_output(["zstd", "-c"], input=part) for part in (content[:51], content[51:])]
    for kind, packed in ("zstd", b"".join(halves)), ("gzip", gzip.compress(content)):
        (tmp_path / "g").write_bytes(packed)
        with subprocess.Popen(["cat", tmp_path / "g"], stdout=subprocess.PIPE) as pipe:
            found = json.loads(entrain("info", "-", "--json", stdin=pipe.stdout).stdout)
        assert [found[key] for key in ("compression", "encoding", "edges")] == [kind, "UTF-16LE", 2]
        (tmp_path / "g").write_bytes(packed[:-5])
        assert f"the {kind} data is truncated" in entrain("info", "g", code=2).stderr


def test_direction_repeats_and_the_account_of_them(read):
    table = "Exported\nId,Target,Source,Type,Weight\n0,b,a,Directed,1\n1,a,b,Directed,5\n2,b,a,Directed,3\n"
    table += "3,c,c,Directed,1\n4,c,b,Undirected,2\n5,d,c,Directed,0.1\n"
    for rule, weight in ("max", 5), ("min", 1), ("sum", 9), ("mean", 3):
        found = read(table, "--repeats", rule, "--min-weight", 1)
        assert found.drawn == f"a-b:{weight} b-c:2 d"
    account = {"format": "csv", "delimiter": "comma", "source_column": "Source", "target_column": "Target"}
    account |= {"weight_column": "Weight", "declared_direction": "mixed", "directed": False, "repeats": "mean"}
    account |= {"dropped_loops": 1, "merged_repeats": 2, "dropped_by_min_weight": 1, "dropped_rows": 1}
    assert {key: found.info[key] for key in account} == account
    arcs = read(table, "--direction", "directed", "--repeats", "sum", "--min-weight", 1).graph
    assert {edge.tuple: edge["weight"] for edge in arcs.es} == {(0, 1): 4, (1, 0): 5, (1, 2): 2, (2, 1): 2}


def test_csv_and_graphml_keep_any_name(entrain, read, tmp_path):
    names = ["=A1", "+1", "-2", "@x", "'=B", "a,b", 'say "x"', '"q"', "two\nlines", "a\tb", "<&>", "Zoë", "#c", "x;y"]
    with open(tmp_path / "ring.csv", "w", newline="") as file:
        csv.writer(file).writerows([("source", "target"), *zip(names, names[1:] + names[:1], strict=True)])
    found = read((tmp_path / "ring.csv").read_bytes())
    assert found.names == names
    assert read((tmp_path / "out.graphml").read_bytes()).edges == found.edges

    for kind in "csv", "graphml", "json", "labels", "clusters":
        entrain("cluster", "ring.csv", "-m", "mcl", "--output-format", kind, "-o", kind)
    labels = json.loads((tmp_path / "json").read_text())["labels"]
    assert igraph.Graph.Read_GraphML(str(tmp_path / "graphml")).vs["cluster"] == labels
    with open(tmp_path / "csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["node"] for row in rows] == ["'" + name for name in names[:5]] + names[5:]
    assert [int(row["cluster"]) for row in rows] == labels
    for kind in "csv", "graphml", "labels", "clusters":
        score = json.loads(entrain("score", "ring.csv", kind, "--truth", "json", "--json").stdout)
        assert (score["ari"], score["nodes_without_cluster"], score["unmatched_names"]) == (1, 0, 0), kind
