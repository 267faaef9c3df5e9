"""RSGC, OCR and OCR-HK as a user runs them. bench/ has the papers' whole tables."""

import json
import random
import statistics

import pytest
from sklearn.metrics import adjusted_rand_score

from bench.graphs import graph_file
from bench.ocr_paper import karate_holds, share_right
from bench.planted import four_groups, rsgc_table_1
from bench.rsgc_paper import modularity, read_graph, result_of

EVERY_FORM = [
    ["-m", method, "--preset", preset] for method in ("rsgc", "ocr", "ocr-hk") for preset in ("default", "paper")
]
every_form = pytest.mark.parametrize("form", EVERY_FORM, ids=" ".join)


def ari(truth, result):
    return adjusted_rand_score([truth[name] for name in result["names"]], result["labels"])


def planted_truth(graph):
    return dict(line.split("\t") for line in graph.with_suffix(".truth.tsv").read_text().splitlines())


def test_rsgc_is_exact_on_the_papers_table_1(tmp_path):
    exact = 0
    for seed in range(1, 11):
        truth = rsgc_table_1(seed, tmp_path / "g")
        result = result_of(tmp_path / "g", "-m", "rsgc", "--outliers", "apart", "--seed", seed)
        flagged = {name for name, flag in zip(result["names"], result["outliers"], strict=True) if flag}
        exact += ari(truth, result) == 1 and flagged == {name for name in truth if "outlier" in truth[name]}
    assert exact >= 9


def test_outliers_are_a_column_and_stay_in_their_clusters(entrain, tmp_path):
    rsgc_table_1(2, tmp_path / "g")
    header, *rows = (line.split("\t") for line in entrain("cluster", "g", "-m", "rsgc").stdout.splitlines())
    assert header == ["node", "cluster", "outlier"]
    assert {cluster for _, cluster, _ in rows} == {"0", "1", "2", "3"}
    assert sorted(int(node) for node, _, flag in rows if flag == "1") == list(range(250, 256))


@pytest.mark.parametrize("name", ["netscience.gml.gz", "CA-GrQc.txt.gz", "as20000102.txt", "dip_yeast.txt.gz"])
def test_rsgc_nears_leidens_modularity(data, name):
    graph = read_graph(graph_file(name)).connected_components().giant()
    random.seed(1)
    leiden = graph.modularity(graph.community_leiden("modularity", weights="weight").membership, weights="weight")
    result = result_of(graph_file(name), "-m", "rsgc", "--largest-component")
    assert modularity(graph, result) >= 0.9 * leiden
    assert result["clusters"] < 150


@pytest.mark.parametrize("method", ["rsgc", "ocr-hk"])
def test_the_dynamics_alone_find_planted_clusters(generated, method):
    graph = generated("social", 10000)
    assert ari(planted_truth(graph), result_of(graph, "-m", method, "--polish", "no")) >= 0.99


def test_ocr_hk_as_published_on_four_groups(tmp_path):
    shares = []
    for seed in range(1, 11):
        truth = four_groups(6, seed, tmp_path / "g")
        result = result_of(tmp_path / "g", "-m", "ocr-hk", "--preset", "paper", "--seed", seed)
        shares.append(share_right(truth, result["names"], result["labels"]))
    assert statistics.mean(shares) >= 0.97


def test_ocr_hk_as_published_gives_the_papers_karate_clusters(karate):
    results = [result_of(karate, "-m", "ocr-hk", "--preset", "paper", "--runs", 8, "--seed", n) for n in range(1, 21)]
    graph = read_graph(karate)
    assert sum(karate_holds(modularity(graph, result), result) for result in results) >= 14


@every_form
def test_components_isolated_nodes_and_extreme_weights(tmp_path, form):
    lines = ["alone alone 1", "zero nought 0"]
    for group, scale in enumerate((1e30, 1e30, 1e30)):
        lines += [f"{group}.{a} {group}.{b} {scale}" for a in range(6) for b in range(a)]
    lines += ["0.0 1.0 1e-30", "x y 1e30"]
    (tmp_path / "g").write_text("\n".join(lines))
    result = result_of(tmp_path / "g", *form)
    truth = {name: name.split(".")[0].replace("y", "x") for name in result["names"]}
    assert len(truth) == 23
    assert ari(truth, result) == 1


@every_form
@pytest.mark.parametrize("text", ["a a\n", "a b\n", "a b\nb c\n", "a b 0\n"])
def test_the_smallest_graphs(tmp_path, form, text):
    (tmp_path / "g").write_text(text)
    assert result_of(tmp_path / "g", *form)["clusters"] == (2 if text == "a b 0\n" else 1)


@pytest.mark.parametrize("method", ["rsgc", "ocr", "ocr-hk"])
def test_weights_alone_can_make_the_clusters(tmp_path, method):
    pairs = [(a, b) for a in range(24) for b in range(a)]
    (tmp_path / "g").write_text("".join(f"{a} {b} {1 if a % 3 == b % 3 else 0.01}\n" for a, b in pairs))
    assert ari({str(node): node % 3 for node in range(24)}, result_of(tmp_path / "g", "-m", method)) == 1


@pytest.mark.parametrize("seed", range(4))
@every_form
def test_no_cluster_spans_components_of_a_random_graph(tmp_path, form, seed):
    rng = random.Random(seed)
    edges = [(rng.randrange(200), rng.randrange(200), rng.random()) for _ in range(80 * (seed + 1))]
    (tmp_path / "g").write_text("".join(f"{a}\t{b}\t{weight}\n" for a, b, weight in edges))
    graph, result = read_graph(tmp_path / "g"), result_of(tmp_path / "g", *form)
    component = dict(zip(graph.vs["name"], graph.connected_components().membership, strict=True))
    assert (
        len({(label, component[name]) for name, label in zip(result["names"], result["labels"], strict=True)})
        == (result["clusters"])
    )
    assert modularity(graph, result) > 0.3


@pytest.mark.parametrize("method", ["rsgc", "ocr-hk"])
def test_same_bytes_for_any_thread_count_and_as_good_as_the_reference(entrain, generated, method):
    command = ["cluster", generated("social", 3000), "-m", method, "--output-format", "json"]
    assert len({entrain(*command, "-t", threads).stdout for threads in (1, 2, 7)}) == 1
    ours, judge = (
        result_of(generated("social", 600), "-m", method, "--backend", name) for name in ("cpu", "reference")
    )
    assert adjusted_rand_score(ours["labels"], judge["labels"]) >= 0.98


@pytest.mark.parametrize("method", ["rsgc", "ocr-hk"])
def test_a_huge_star(tmp_path, method):
    (tmp_path / "star").write_text("".join(f"hub\t{leaf}\n" for leaf in range(150_000)))
    assert len(result_of(tmp_path / "star", "-m", method, "--max-iterations", 5)["labels"]) == 150_001


def test_the_traces(karate):
    phases = result_of(karate, "-m", "rsgc", "--preset", "paper")
    order = phases["trace"]["r_g"]
    assert order[-1] < order[0] / 5
    assert abs(order[-1] - order[-2]) < 1e-3
    assert len(phases["trace"]["phases"]) == len(order)

    frequencies = result_of(karate, "-m", "ocr-hk", "--preset", "paper")
    found = frequencies["trace"]
    assert found["alpha"] == pytest.approx([-level / 10 for level in range(101)])
    assert max(found["modularity"]) == pytest.approx(modularity(read_graph(karate), frequencies), abs=1e-6)
    assert found["clusters"][found["modularity"].index(max(found["modularity"]))] == frequencies["clusters"]


def test_limits_and_misplaced_options(entrain, karate, tmp_path):
    (tmp_path / "path").write_text("".join(f"{node} {node + 1}\n" for node in range(150_000)))
    assert "limit" in entrain("cluster", "path", "-m", "ocr", "--preset", "paper", code=2).stderr
    for flags in "--outliers apart -m ocr", "--runs 2 -m ocr-hk", "--resolution 2 -m mcl", "--inflation 3 -m rsgc":
        assert flags.split()[0] in entrain("cluster", karate, *flags.split(), code=2).stderr
    done = entrain("cluster", karate, "-m", "ocr", "--max-iterations", 2, "--summary", "summary")
    assert "not converged" in done.stderr
    assert json.loads((tmp_path / "summary").read_text())["converged"] is False
