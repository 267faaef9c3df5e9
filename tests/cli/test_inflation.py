"""Several inflations in one run, and -I auto."""

import json
import random

import igraph
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from bench.inflation import GRID, grid_scores


def labels_in(text):
    return dict(line.split("\t") for line in text.splitlines()[1:])


def sparse_blocks(path, seed):
    """Sparse enough that mlrmcl coarsens it, at a low inflation."""
    random.seed(seed)
    chances = [[0.035 if row == column else 0.0003 for column in range(5)] for row in range(5)]
    edges = igraph.Graph.SBM(pref_matrix=chances, block_sizes=[100] * 5).get_edgelist()
    path.write_text("".join(f"n{a}\tn{b}\n" for a, b in edges))
    return path


@pytest.mark.parametrize(
    "options", ["-m mcl", "-m rmcl", "-m mlrmcl", "--depth 2", "--preset paper", "-m mcl --backend reference"]
)
def test_each_result_is_that_of_a_run_of_its_own(entrain, tmp_path, options):
    graph = sparse_blocks(tmp_path / "graph.tsv", seed=9)
    common = ["cluster", graph, "--output-format", "json", *options.split()]
    entrain(*common, "-I", "4, 1.4,2.0,2", "-o", "at-{inflation}.json")
    assert sorted(path.name for path in tmp_path.glob("at-*")) == ["at-1.4.json", "at-2.json", "at-4.json"]
    for inflation in ("1.4", "2", "4"):
        alone = entrain(*common, "-I", inflation).stdout
        assert (tmp_path / f"at-{inflation}.json").read_text() == alone
        if options == "-m mlrmcl" and inflation != "2":  # the first run leaves levels that the last must not use
            assert bool(json.loads(alone)["levels"]) == (inflation == "1.4")


def test_the_table_agrees_with_igraph_and_scikit_learn(entrain, tmp_path):
    path = sparse_blocks(tmp_path / "graph.tsv", seed=1)
    done = entrain("cluster", path, "-m", "mcl", "-I", "1.4,2,4", "-o", "{inflation}.tsv", "--summary", "all.json")
    graph = igraph.Graph.Read_Ncol(str(path), directed=False)
    rows = json.loads((tmp_path / "all.json").read_text())["sweep"]["runs"]
    before = None
    for row, line in zip(rows, done.stderr.splitlines()[2:5], strict=True):
        found = labels_in((tmp_path / f"{row['inflation']:g}.tsv").read_text())
        labels = [int(found[name]) for name in graph.vs["name"]]
        sizes = igraph.Clustering(labels).sizes()
        expected = [row["inflation"], len(sizes), max(sizes), sizes.count(1), graph.modularity(labels)]
        assert [row[key] for key in ("inflation", "clusters", "largest_cluster", "singletons", "modularity")] == (
            pytest.approx(expected)
        )
        assert [float(word) for word in line.split()[:5]] == pytest.approx(expected, abs=1e-4)
        assert row["agreement"] == (before and pytest.approx(adjusted_mutual_info_score(before, labels)))
        before = labels
    assert done.stdout == ""


def test_the_bits_are_infomaps_code_length(entrain, tmp_path):
    graph = igraph.Graph.Full(6) + igraph.Graph.Full(5) + igraph.Graph.Full(7) + [(0, 6), (7, 11)]
    graph.es["weight"] = [1 + edge % 3 for edge in range(graph.ecount())]
    (tmp_path / "g.tsv").write_text("".join(f"{e.source}\t{e.target}\t{e['weight']}\n" for e in graph.es))
    entrain("cluster", "g.tsv", "-m", "mcl", "-I", "1.8,2", "--summary", "s.json")
    row = json.loads((tmp_path / "s.json").read_text())["sweep"]["runs"][1]
    infomap = graph.community_infomap(edge_weights="weight")
    assert row["clusters"] == len(infomap) == 3
    assert row["bits"] == pytest.approx(infomap.codelength, abs=1e-4)


@pytest.mark.parametrize("method", ["mcl", "rmcl", "mlrmcl"])
def test_auto_follows_its_rule_and_says_why(entrain, tmp_path, method):
    graph = sparse_blocks(tmp_path / "graph.tsv", seed=2)
    done = entrain("cluster", graph, "-m", method, "-I", "auto", "--summary", "s.json")
    summary = json.loads((tmp_path / "s.json").read_text())
    rows, chosen = summary["sweep"]["runs"], summary["inflation"]
    assert ",".join(f"{row['inflation']:g}" for row in rows) == GRID
    least = 0.75 * max(row["modularity"] for row in rows)
    bits = {row["inflation"]: row["bits"] for row in rows if row["modularity"] >= least and row["converged"]}
    assert bits[chosen] == min(bits.values())
    assert summary["options"]["inflation"] == summary["sweep"]["preferred"] == chosen
    assert f"chose inflation {chosen:g}: {summary['sweep']['reason']}" in done.stderr
    assert done.stdout == entrain("cluster", graph, "-m", method, "-I", chosen).stdout


def test_auto_finds_planted_clusters_that_a_fixed_2_shatters():
    chosen, amis = grid_scores("social-1000", "mcl", threads=2)
    assert amis[chosen] > max(amis.values()) - 0.03
    assert amis[chosen] > amis[2] + 0.1


def test_auto_passes_over_one_giant_cluster(entrain, data):
    done = entrain("cluster", data / "graphs" / "email-Eu-core.txt", "-m", "mcl", "-I", "1.8,2.5")
    assert "prefers inflation 2.5" in done.stdout
    assert "1.8 takes fewer, but its modularity is" in done.stdout


def test_names_with_the_mark(entrain, tmp_path, karate):
    entrain("cluster", karate, "-m", "mcl", "-I", "auto", "-o", "auto-{inflation}")
    entrain("cluster", karate, "-I", "auto", "-I", "3", "-o", "one-{inflation}-{inflation}")
    entrain("cluster", karate, "-m", "mcl", "-I", "2,6", "--summary", "s{inflation}")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["auto-1.8", "one-3-3", "s2", "s6"]
    for inflation, clusters in ((2, 2), (6, 10)):
        summary = json.loads((tmp_path / f"s{inflation}").read_text())
        assert (summary["inflation"], summary["clusters"]) == (inflation, clusters)


def test_without_an_output_the_table_is_the_result(entrain, karate):
    done = entrain("cluster", karate, "-I", "1.4,2", "--quiet")
    assert [line.split()[0] for line in done.stdout.splitlines()[:3]] == ["inflation", "1.4", "2"]
    assert done.stderr == ""
    assert json.loads(entrain("cluster", karate, "-I", "1.4,2", "--summary", "-").stdout)["sweep"]


def test_each_run_that_did_not_converge_says_so(entrain, karate):
    done = entrain("cluster", karate, "-m", "mcl", "-I", "1.1,6", "--max-iterations", 12)
    assert "the run at inflation 1.1 had not converged after 12" in done.stderr
    assert "inflation 6 had not" not in done.stderr
    assert done.stdout.count("not converged") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-I 1.4,2 -o out.tsv", "put {inflation} in its name"),
        ("-I 1.4,2 -o -", "put {inflation} in its name"),
        ("-I 1.4,,2", "each value of --inflation must be a number from 1 to 30"),
        ("-I 1,5,0.5", "0.5"),
        ("-I 2,auto", "each value"),
        ("-I 2,nan", "each value"),
        ("-I automatic", "or auto"),
        ("-I " + ",".join(["2"] * 51), "at most 50 values"),
        ("-I 2,3 -o {inflation}/out", "3/out: can't be written"),
        ("-I auto -o {inflation}/out", "1.2/out: can't be written"),
        ("-I 2,3 -o {inflation}.tsv --summary 3.tsv", "would overwrite"),
        ("-I 2,7 -o absent{inflation}", "would overwrite"),
    ],
)
def test_a_bad_sweep_is_refused_before_the_graph_is_read(entrain, tmp_path, arguments, message):
    (tmp_path / "2").mkdir()
    assert message in entrain("cluster", "absent7", *arguments.split(), code=2).stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["2"]


def test_no_result_appears_unless_all_do(entrain, tmp_path, karate):
    entrain("cluster", karate, "-I", "2,3", "-o", "{inflation}.tsv", "--summary", "/dev/full", code=3)
    assert list(tmp_path.iterdir()) == []
