"""The default method, and the scale that a user asks of it."""

import itertools
import json
import random

import igraph
import pytest
from sklearn.metrics import adjusted_rand_score

from bench.real_graphs import RealGraph


@pytest.fixture
def found(entrain):
    def run(graph, *options):
        done = entrain("cluster", graph, "--output-format", "json", "-q", *options)
        assert done.stderr == ""
        return json.loads(done.stdout)

    return run


@pytest.fixture
def written(tmp_path):
    def write(edges):
        (tmp_path / "g").write_text("".join("\t".join(map(str, edge)) + "\n" for edge in edges))
        return tmp_path / "g"

    return write


def loaded(path):
    return igraph.Graph.Read_Ncol(str(path), directed=False)


def are_connected(graph, labels):
    return all(part.is_connected() for part in igraph.VertexClustering(graph, labels).subgraphs())


def ari_of(result, graph):
    truth = dict(line.split() for line in graph.with_suffix(".truth.tsv").read_text().splitlines())
    return adjusted_rand_score([truth[name] for name in result["names"]], result["labels"])


def odd_graph(seed):
    """Connected, of any density, and with weights of any spread."""
    rng = random.Random(seed)
    size, spread = rng.randint(2, 120), rng.choice([0, 1, 30])
    pairs = {(rng.randrange(rng.choice([1, node])), node) for node in range(1, size)}
    pairs |= {tuple(sorted(rng.sample(range(size), 2))) for _ in range(rng.choice([0, size, size * size // 4]))}
    return [(f"n{a}", f"n{b}", f"{2 ** rng.uniform(-spread, spread):.6g}") for a, b in sorted(pairs)]


@pytest.mark.parametrize(("kind", "least"), [("social", 0.99), ("families", 0.93)])
def test_finds_planted_clusters(found, generated, kind, least):
    assert ari_of(found(generated(kind, 20000)), generated(kind, 20000)) >= least


@pytest.mark.parametrize("name", ["astral_blast", "sc_pbmc700", "citeseer", "eurosis", "openflights"])
def test_is_level_with_leiden_on_real_graphs(data, name):
    real = RealGraph.named(name)
    ours, theirs = real.entrain()[0], real.leiden(1)
    assert real.ami(ours) > real.ami(theirs) - 0.05
    assert real.modularity(ours) > 0.97 * real.modularity(theirs)


@pytest.mark.parametrize("size", [2, 3, 4, 5, 17, 200])
def test_a_clique_with_uneven_weights_stays_whole(found, written, size):
    rng = random.Random(size)
    clique = written((f"n{a}", f"n{b}", rng.uniform(0.99, 1.01)) for a, b in itertools.combinations(range(size), 2))
    assert [found(clique, "--seed", seed)["clusters"] for seed in range(5)] == [1] * 5


def test_a_long_ring_of_cliques_escapes_the_resolution_limit(found, written):
    ring = [(8 * at + a, 8 * at + b) for at in range(500) for a in range(8) for b in range(a)]
    ring += [(8 * at, (8 * at + 9) % 4000) for at in range(500)]
    assert found(written(ring))["clusters"] == 500


@pytest.mark.parametrize("seed", range(25))
def test_levels_nest_and_clusters_are_connected_and_as_many_as_asked(found, written, seed):
    path = written(odd_graph(seed))
    graph = loaded(path)
    for count in None, 1, random.Random(seed).randint(1, graph.vcount()), graph.vcount():
        options = ["--clusters", count] if count else []
        result = found(path, *options)
        assert result["clusters"] == len(set(result["labels"])) == (count or result["clusters"])
        assert are_connected(graph, result["labels"])
        levels = [level["labels"] for level in result["levels"]]
        assert levels[-1] == result["labels"]
        for finer, coarser in itertools.pairwise(levels):
            assert len(set(zip(finer, coarser, strict=True))) == len(set(finer)) > len(set(coarser))
        assert found(path, *options, "--backend", "reference") == result


@pytest.mark.parametrize("options", [[], ["--clusters", 500]], ids=str)
def test_same_bytes_for_any_thread_count(found, generated, options):
    first, *others = (found(generated("families", 20000), *options, "-t", threads) for threads in (1, 2, 7))
    assert others == [first, first]
    assert len(first["levels"]) > 1


def test_the_true_count_gives_the_true_clusters(found, generated):
    graph = generated("social", 3000)
    count = len({line.split()[1] for line in graph.with_suffix(".truth.tsv").read_text().splitlines()})
    assert ari_of(found(graph, "--clusters", count), graph) >= 0.99


def test_two_clusters_of_the_karate_club_are_its_factions(found, karate):
    assert ari_of(found(karate, "--clusters", 2), karate) > 0.75


def test_too_few_clusters_for_the_components_names_a_remedy_that_works(entrain, found, written):
    path = written([("a", "b"), ("b", "c"), ("c", "d"), ("e", "f"), ("g", "h")])
    message = entrain("cluster", path, "--clusters", 2, code=2).stderr
    assert "3 components" in message
    assert "--largest-component" in message
    assert found(path, "--clusters", 2, "--largest-component")["labels"] == [0, 0, 1, 1]
    assert "only 8 nodes" in entrain("cluster", path, "--clusters", 9, code=2).stderr


def test_each_resolution_of_a_list_is_a_run_of_its_own(entrain, generated, tmp_path):
    graph = generated("families", 1500)
    done = entrain("cluster", graph, "--resolution", "4,0.1,1", "-o", "at-{resolution}", "--summary", "summary")
    runs = json.loads((tmp_path / "summary").read_text())["sweep"]["runs"]
    assert [run["resolution"] for run in runs] == [0.1, 1, 4]
    assert runs[0]["clusters"] < runs[1]["clusters"] < runs[2]["clusters"]
    assert "resolution  clusters" in done.stderr
    for value in 0.1, 1, 4:
        assert (tmp_path / f"at-{value}").read_text() == entrain("cluster", graph, "--resolution", value).stdout
    assert "{resolution}" in entrain("cluster", graph, "--resolution", "1,2", "-o", "one", code=2).stderr


@pytest.mark.parametrize(
    ("flags", "method"),
    [
        ("", "flow-merge"),
        ("--seed 2 --max-iterations 1", "flow-merge"),
        ("-m Flow-Merge", "flow-merge"),
        ("-m OCR-HK", "ocr-hk"),
        *((flags, "mlrmcl") for flags in ("-I 2", "-I auto", "--depth 0", "--balance 0", "--preset paper")),
    ],
)
def test_the_method_that_a_call_gets(entrain, karate, tmp_path, flags, method):
    output = entrain("cluster", karate, *flags.split(), "--summary", "summary").stdout
    summary = json.loads((tmp_path / "summary").read_text())
    assert (summary["method"], summary["converged"]) == (method, True)
    assert output == entrain("cluster", karate, "-m", method, *flags.removeprefix("-m " + flags[3:]).split()).stdout
    assert output.startswith("node\tcluster\n")


@pytest.mark.parametrize(
    "flags", ["-I 3 -m flow-merge", "--preset paper -m flow-merge", "--clusters 3 -I 3", "--clusters 3 --resolution 2"]
)
def test_options_that_clash_are_refused(entrain, karate, flags):
    assert flags.split()[0].replace("-I", "--inflation") in entrain("cluster", karate, *flags.split(), code=2).stderr


def test_a_huge_star_and_a_directed_graph(found, written, tmp_path):
    assert found(written(("hub", leaf) for leaf in range(400_000)))["clusters"] == 1
    (tmp_path / "g").write_text("(mclheader\nmcltype matrix\ndimensions 4x4\n)\n(mclmatrix\nbegin\n0 1 $\n3 2 $\n)\n")
    assert found("g")["labels"] == [0, 0, 1, 1]
