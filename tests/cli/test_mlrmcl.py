import json

import igraph
import pytest

from bench.graphs import graph_file


@pytest.fixture
def scored(entrain, tmp_path):
    def run(graph, *options, against=()):
        entrain("cluster", graph, "-o", "found", "--summary", "summary", *(options or ["-m", "mlrmcl"]))
        scores = json.loads(entrain("score", graph, "found", "--json", *against).stdout)
        return json.loads((tmp_path / "summary").read_text()) | scores

    return run


@pytest.mark.parametrize(("kind", "least"), [("social", 0.99), ("families", 0.95)])
def test_finds_planted_clusters(scored, generated, kind, least):
    graph = generated(kind, 20000)
    found = scored(graph, against=["--truth", graph.with_suffix(".truth.tsv")])
    assert (found["method"], found["converged"]) == ("mlrmcl", True)
    assert found["ari"] >= least


def test_the_published_method_gives_the_known_figure(scored, data):
    truth = ["--truth", data / "truth" / "football.labels.tsv"]
    found = scored(graph_file("football.gml"), "-m", "rmcl", "--preset", "paper", against=truth)
    assert (found["depth"], found["balance"]) == (0, 0.5)
    assert found["ari"] == pytest.approx(0.897, abs=0.001)


def test_a_sparse_graph_is_coarsened_but_a_ring_of_cliques_is_not(scored, data, tmp_path):
    cora = scored(graph_file("cora.gml.gz"), against=["--truth", data / "truth" / "cora.labels.tsv"])
    assert cora["depth"] > 0
    assert "sparse" in cora["choice"]
    assert cora["ami"] > 0.384  # igraph's Leiden, less 0.05
    ring = [(5 * at + a, 5 * at + b) for at in range(100) for a in range(5) for b in range(a)]
    ring += [(5 * at, (5 * at + 6) % 500) for at in range(100)]
    (tmp_path / "ring").write_text("".join(f"{a} {b}\n" for a, b in ring))
    assert scored("ring")["clusters"] == 100


@pytest.mark.parametrize("options", [["--depth", 3], ["--preset", "paper"]], ids=str)
def test_clusters_are_connected_at_every_level(entrain, generated, options):
    path = generated("social", 3000)
    result = json.loads(entrain("cluster", path, "--output-format", "json", *options).stdout)
    graph = igraph.Graph.Read_Ncol(str(path), directed=False)
    assert result["names"] == graph.vs["name"]
    assert len(result["levels"]) >= 2
    for level in result, *result["levels"]:
        clusters = igraph.VertexClustering(graph, level["labels"])
        assert len(clusters) == level["clusters"]
        assert all(part.is_connected() for part in clusters.subgraphs())


def test_same_bytes_for_any_thread_count(entrain, generated):
    command = ["cluster", generated("social", 20000), "--depth", 1, "--balance", 0.3, "--output-format", "json"]
    assert len({entrain(*command, "-t", threads).stdout for threads in (1, 2, 7)}) == 1


def test_a_huge_star(entrain, scored, tmp_path):
    (tmp_path / "star").write_text("".join(f"hub\t{leaf}\n" for leaf in range(400_000)))
    assert scored("star")["nodes"] == 400_001
    assert "limit" in entrain("cluster", "star", "--preset", "paper", code=2).stderr


def test_a_directed_graph_is_made_symmetric(entrain, tmp_path):
    (tmp_path / "g").write_text("(mclheader\nmcltype matrix\ndimensions 4x4\n)\n(mclmatrix\nbegin\n0 1 $\n3 2 $\n)\n")
    assert entrain("cluster", "g", "-m", "mlrmcl", "--output-format", "clusters").stdout == "0\t1\n2\t3\n"


@pytest.mark.parametrize("flags", ["--scheme 3", "--depth 2 -m rmcl", "--balance 1 -m mcl"])
def test_another_methods_option_is_refused(entrain, karate, flags):
    assert flags.split()[0] in entrain("cluster", karate, *flags.split(), code=2).stderr
