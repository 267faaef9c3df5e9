"""scikit-learn, igraph and SciPy are the judges."""

import json
import math
from fractions import Fraction

import igraph
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.stats import false_discovery_control, hypergeom
from sklearn import metrics


@pytest.fixture
def score(entrain, tmp_path):
    """Scores labels of the nodes n0, n1... on a path; other keywords are files, as rows."""

    def run(labels, edges=None, code=0, **files):
        edges = edges or [(node, node + 1, 1) for node in range(len(labels) - 1)]
        tables = {"graph": [(f"n{a}", f"n{b}", w) for a, b, w in edges], "labels": labelled(labels), **files}
        for name, rows in tables.items():
            (tmp_path / name).write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
        done = entrain("score", "graph", "labels", "--json", *(f"--{name}={name}" for name in files), code=code)
        return done.stderr if code else json.loads(done.stdout)

    return run


def labelled(labels):
    return [(f"n{node}", label) for node, label in enumerate(labels)]


def named(groups):
    return [[f"n{node}" for node in group] for group in groups]


def test_graph_scores(score):
    rng = np.random.default_rng(1)
    graph = igraph.Graph.Lattice([8, 9], circular=False)
    weights, labels = rng.integers(1, 9, graph.ecount()), rng.integers(0, 5, 72) * (rng.random(72) < 0.4)
    found = score(labels, [(*edge, weight) for edge, weight in zip(graph.get_edgelist(), weights, strict=True)])
    matrix = np.zeros((72, 72))
    matrix[tuple(np.transpose(graph.get_edgelist()))] = weights
    matrix += matrix.T
    volumes = np.array([matrix[labels == each].sum() for each in range(5)])
    cuts = np.array([matrix[labels == each][:, labels != each].sum() for each in range(5)])
    assert found["modularity"] == pytest.approx(graph.modularity(labels.tolist(), weights.tolist()))
    assert found["mean_ncut"] == pytest.approx(np.mean(cuts / volumes))
    assert found["mean_conductance"] == pytest.approx(np.mean(cuts / np.minimum(volumes, matrix.sum() - volumes)))
    assert found["coverage"] == pytest.approx(1 - cuts.sum() / matrix.sum())
    assert found["median_cluster"] == np.median(np.bincount(labels))
    assert sum(found["clusters_by_size"].values()) == 5


@pytest.mark.parametrize(
    ("nodes", "first", "second"), [(9, 3, 2), (50, 1, 4), (50, 1, 1), (300, 200, 7), (5000, 40, 900)]
)
def test_agreement(score, nodes, first, second):
    rng = np.random.default_rng(nodes)
    labels = rng.integers(0, first, nodes)
    truth = np.where(rng.random(nodes) < 0.5, labels % second, rng.integers(0, second, nodes))
    found = score(labels, truth=labelled(truth))
    wanted = {
        "nmi": metrics.normalized_mutual_info_score(truth, labels),
        "ami": metrics.adjusted_mutual_info_score(truth, labels),
        "avi": metrics.adjusted_mutual_info_score(truth, labels),
        "ami_max": metrics.adjusted_mutual_info_score(truth, labels, average_method="max"),
        "ari": metrics.adjusted_rand_score(truth, labels),
    }
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_complexes(score, seed):
    rng = np.random.default_rng(seed)
    labels = rng.integers(0, 12, 80)
    complexes = [rng.choice(80, rng.integers(3, 15), replace=False) for _ in range(6 + 4 * seed)]
    table = np.array([np.bincount(labels[members], minlength=12) for members in complexes])
    overlap = table**2 / np.outer(table.sum(axis=1), np.maximum(1, np.bincount(labels, minlength=12)))
    found = score(labels, complexes=named(complexes))
    sensitivity, ppv = table.max(axis=1).sum() / table.sum(), table.max(axis=0).sum() / table.sum()
    mmr = overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(complexes)
    wanted = [sensitivity, ppv, math.sqrt(sensitivity * ppv), mmr]
    assert [found[key] for key in ("sensitivity", "ppv", "accuracy", "mmr")] == pytest.approx(wanted)


def test_enrichment(score):
    rng = np.random.default_rng(1)
    labels = rng.integers(0, 6, 400)
    terms = [np.flatnonzero(rng.random(400) < np.where(labels == term, 0.08 * term, 0.1)) for term in range(8)]
    annotated = np.unique(np.concatenate(terms))
    pairs = [(cluster, term) for cluster in range(6) for term in range(8)]
    p = [
        hypergeom.sf(sum(labels[terms[t]] == c) - 1, len(annotated), len(terms[t]), sum(labels[annotated] == c))
        for c, t in pairs
    ]
    wanted = {pair: both for pair, *both in zip(pairs, p, false_discovery_control(p), strict=True) if both[0] <= 0.05}
    results = score(labels, annotations=named(terms))["enrichment"]["results"]
    assert len(results) == len(wanted) > 2
    for result in results:
        assert [result["p"], result["q"]] == pytest.approx(
            wanted[int(result["cluster"]), int(result["term"])], rel=1e-9
        )


def test_enrichment_is_exact_near_the_smallest_double(score):
    best = score([0] * 500 + [1] * 560, annotations=named([range(3, 503), range(1060)]))["enrichment"]["results"][0]
    exact = Fraction(sum(math.comb(500, k) * math.comb(560, 500 - k) for k in range(497, 501)), math.comb(1060, 500))
    assert 1e-305 < exact < 1e-295
    assert best["p"] == pytest.approx(float(exact), rel=1e-10, abs=0)


def test_gaf(score):
    def line(symbol, synonyms, term, qualifier="enables"):
        return ["DB", "X" + symbol, symbol, qualifier, term, *"abcde", synonyms, *"fghi", "", ""]

    rows = [line(f"n{node}", "", "GO:0000001") for node in range(5)]
    rows += [line(f"gene{node}", f"other|n{node}", "GO:0000002") for node in range(5, 10)]
    rows += [line("n9", "", "GO:0000001", "NOT|enables"), line("absent", "", "GO:0000001")]
    found = score([0] * 5 + [1] * 5, annotations=[["!gaf-version: 2.2"], *rows])
    assert found["annotations"] == {"format": "gaf", "groups": 2, "unmatched_names": 1}
    assert [result["p"] for result in found["enrichment"]["results"]] == pytest.approx([1 / 252] * 2)


def test_every_output_reads_back(entrain, karate):
    entrain("cluster", karate, "-m", "mcl", "-I", 3, "-o", "labels")
    entrain(karate, "--abc", "-I", 3, "-o", "real", program="mcl")
    for kind in "clusters", "mci", "json":
        entrain("cluster", karate, "-m", "mcl", "-I", 3, "-o", kind, "--output-format", kind)
    for name in "labels", "clusters", "mci", "json", "real":
        assert json.loads(entrain("score", karate, name, "--truth", "labels", "--json").stdout)["ari"] == 1
    assert "mean ncut" in entrain("score", karate, "real", "--annotations", "clusters").stdout


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("clu", "*Vertices 4\n7\n7\n2\n2\n"),
        ("gmt", "T1\thttp://example.org\ta\tb\nT2\thttp://example.org\tc\td\n"),
        ("gml", "graph [ " + " ".join(f'node [ id {n} label "{x}" gt {n // 2} ]' for n, x in enumerate("abcd")) + " ]"),
        ("labels", "node\tcluster\toutlier\na\t0\t0\nb\t0\t1\nc\t1\t0\nd\t1\t1\n"),
        ("labels", ",name,community\n0,a,5\n1,b,5\n2,c,6\n3,d,6\n"),
    ],
)
def test_the_groupings_of_other_tools(entrain, tmp_path, kind, content):
    (tmp_path / "graph").write_text("a b\nc d\n")
    (tmp_path / "groups").write_text(content)
    found = json.loads(entrain("score", "graph", "groups", "--json").stdout)
    assert (found["clusters_format"], found["modularity"], found["unmatched_names"]) == (kind, 0.5, 0)


def test_pairs_are_not_mistaken_for_labels(entrain, tmp_path):
    (tmp_path / "graph").write_text("0 1\n2 3\n")
    (tmp_path / "labels").write_text("0 0\n1 0\n2 1\n3 1\n")
    for name, kind in ("graph", "clusters"), ("labels", "labels"):
        found = json.loads(entrain("score", "graph", name, "--json").stdout)
        assert (found["clusters_format"], found["modularity"]) == (kind, 0.5)


def test_what_does_not_match_is_counted_or_refused(score):
    edges = [(0, 1, 1), (1, 2, 1), (2, 4, 1)]
    found = score([0, 0, 1, 1], edges, truth=[("n0", "a b"), ("n1", "a b"), ("n2", "c"), ("x", "c"), ("y", "c")])
    assert (found["unmatched_names"], found["nodes_without_cluster"], found["clusters"]) == (1, 1, 3)
    assert (found["truth"]["unmatched_names"], found["truth"]["nodes_compared"], found["ari"]) == (2, 3, 1)
    assert "'x'" in score([0, 0], truth=[("x", 1), ("y", 1)], code=2)
    assert "two groups" in score([0, 0], truth=[("n0", 1), ("n0", 2)], code=2)
