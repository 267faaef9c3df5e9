"""entrain-mpi finds what `entrain cluster -m mcl` finds, on any number of ranks."""

import gzip
import itertools
import json
import random

import pytest
from sklearn.metrics import adjusted_rand_score

RANKS = [1, 4, 9]
AS_JSON = ["-q", "--output-format", "json"]


@pytest.fixture
def agree(entrain, on_ranks):
    """Checks the clusters against the usual engine's and, step by step, the whole run against the reference's."""

    def check(ranks, graph, *options, step_by_step=True):
        found = json.loads(on_ranks(ranks, graph, *AS_JSON, *options).stdout)
        alone = ["cluster", graph, "-m", "mcl", "-t", 1, *AS_JSON, *options]
        if step_by_step:
            expected = json.loads(entrain(*alone, "--backend", "reference").stdout)
            assert found["labels"] == expected["labels"]
            assert found["trace"]["entries"] == expected["trace"]["entries"]
            assert found["trace"]["chaos"] == pytest.approx(expected["trace"]["chaos"], rel=1e-4, abs=1e-6)
        usual = json.loads(entrain(*alone).stdout)
        assert found["names"] == usual["names"]
        assert adjusted_rand_score(found["labels"], usual["labels"]) >= 0.999
        return found

    return check


def untidy_graph(seed):
    """Many components, of every awkward kind, in shuffled lines."""
    rng = random.Random(seed)
    edges = [(f"clique{a}", f"clique{b}", 1) for a, b in itertools.combinations(range(12), 2)]
    edges += [("hub", f"leaf{leaf}", 1) for leaf in range(30)]
    edges += [(f"ring{at}", f"ring{(at + 1) % 9}", 1) for at in range(9)]
    edges += [(f"only a loop {at}", f"only a loop {at}", 3) for at in range(4)]
    edges += [("no weight", "none either", 0), ("huge", "vast", 3e38), ("vast", "tiny", 1e-30)]
    for component in range(12):
        size = rng.randint(2, 40)
        pairs = [(rng.randrange(size), rng.randrange(size)) for _ in range(2 * size)]  # with loops and repeats
        edges += [(f"é{component}.{a}", f"é{component}.{b}", round(rng.uniform(0.1, 9), 3)) for a, b in pairs]
    rng.shuffle(edges)
    return "".join(f"{a}\t{b}\t{weight}\n" for a, b, weight in edges)


@pytest.fixture
def untidy(tmp_path):
    (tmp_path / "untidy.abc").write_text(untidy_graph(1))
    return tmp_path / "untidy.abc"


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize(("kind", "options"), [("families", []), ("social", ["-I", 3, "--scheme", 1])])
def test_weighted_and_unweighted_graphs(agree, generated, ranks, kind, options):
    found = agree(ranks, generated(kind, 1000), *options, step_by_step=False)
    assert 10 < found["clusters"] < len(found["names"])


@pytest.mark.parametrize("ranks", RANKS)
def test_components_loops_repeats_and_isolated_nodes(agree, untidy, ranks):
    found = agree(ranks, untidy)
    assert found["labels"].count(found["labels"][found["names"].index("only a loop 0")]) == 1


@pytest.mark.parametrize("ranks", RANKS)
def test_selection_and_recovery(agree, entrain, generated, ranks):
    graph = generated("social", 600)
    pruning = {"--cutoff": 0.003, "--select": 25, "--recover": 45, "--recover-percent": 60}
    found = agree(ranks, graph, *itertools.chain(*pruning.items()))
    for rule in ("--select", "--recover"):  # each had work to do
        without = itertools.chain(*{**pruning, rule: 0}.items())
        other = json.loads(entrain("cluster", graph, "-m", "mcl", "-t", 1, *AS_JSON, *without).stdout)
        assert other["trace"]["entries"][:3] != pytest.approx(found["trace"]["entries"][:3], rel=0.01)


def test_a_graph_that_needs_the_default_selection_and_recovery(agree, entrain, generated, tmp_path):
    leaves = "".join(f"hub\tleaf{leaf}\t{1 + leaf / 1600}\n" for leaf in range(1600))
    (tmp_path / "g.abc").write_text(generated("families", 300).read_text() + leaves)
    found = agree(9, "g.abc", step_by_step=False)["trace"]["entries"][0]

    def first_step(*options):
        done = entrain("cluster", "g.abc", "-m", "mcl", "-t", 1, "--max-iterations", 1, *AS_JSON, *options)
        return json.loads(done.stdout)["trace"]["entries"][0]

    assert found == pytest.approx(first_step(), rel=1e-4)
    assert first_step("--recover", 0) < 0.9 * found
    assert first_step("--select", 0) > 1.1 * found


@pytest.mark.parametrize("seed", range(8))
def test_any_pruning_direction_and_stopping_point(agree, tmp_path, seed):
    rng = random.Random(seed)
    (tmp_path / "g.abc").write_text(untidy_graph(seed).replace("3e+38", "3e+30"))
    options = {
        "--cutoff": [0, 0.01, 0.1, 0.6][seed % 4],
        "--select": rng.choice([0, 1, 4, 12]),
        "--recover": [0, 3, 9][seed % 3],
        "--recover-percent": rng.choice([33, 91]),
        "--max-iterations": rng.choice([1, 2, 5]),
        "--direction": ["undirected", "directed"][seed % 2],
        "--repeats": rng.choice(["max", "min", "sum", "mean"]),
        "--threads": 1 + seed % 2,
    }
    agree(rng.choice([4, 9]), "g.abc", *itertools.chain(*options.items()))


def test_flow_that_circles_without_an_attractor(agree, tmp_path):
    # One step takes most of each node's flow one node round, and the run stops there.
    (tmp_path / "g.abc").write_text("".join(f"{ring}{at}\t{ring}{(at + 1) % 7}\n" for ring in "ab" for at in range(7)))
    assert agree(9, "g.abc", "--direction", "directed", "--max-iterations", 1)["clusters"] == 2


@pytest.mark.parametrize("text", ["a\ta\n", "a\tb\n"])
def test_fewer_nodes_than_ranks(agree, tmp_path, text):
    (tmp_path / "g.abc").write_text(text)
    assert agree(9, "g.abc")["clusters"] == 1


@pytest.mark.parametrize("output_format", ["labels", "clusters", "mci", "csv", "graphml"])
def test_the_same_bytes_in_each_format(entrain, on_ranks, untidy, tmp_path, output_format):
    options = ["-q", "--output-format", output_format]
    done = on_ranks(4, untidy, *options, "-o", "found-{inflation}")
    assert (done.stdout, done.stderr) == ("", "")
    expected = entrain("cluster", untidy, "-m", "mcl", "--backend", "reference", *options).stdout
    assert (tmp_path / "found-2").read_text() == expected


def test_a_large_compressed_table_whose_header_is_known_only_at_the_end(entrain, on_ranks, tmp_path):
    rng = random.Random(1)
    pairs = [(node // 6 * 6 + rng.randrange(6), node) for node in rng.choices(range(30000), k=150000)]
    text = "alpha\tomega\tevalue\n" + "".join(f"{a}\t{b}\t1e-{rng.randint(1, 99)}\n" for a, b in pairs)
    (tmp_path / "g.gz").write_bytes(gzip.compress(text.encode(), 1))
    options = ["--transform", "neg-log10", "--min-weight", 20, "--output-format", "graphml", "-q", "-I", 5]
    expected = entrain("cluster", "g.gz", "-m", "mcl", "--backend", "reference", *options)
    found = on_ranks(4, "g.gz", *options)
    assert found.stdout.splitlines() == expected.stdout.splitlines()
    assert found.stderr == expected.stderr


def test_standard_input_progress_and_summary(entrain, on_ranks, karate, tmp_path):
    done = on_ranks(4, "-", "--summary", "found.json", input=karate.read_text())
    assert done.stdout == entrain("cluster", karate, "-m", "mcl", "--summary", "expected.json").stdout
    found, expected = (json.loads((tmp_path / name).read_text()) for name in ("found.json", "expected.json"))
    for key in ("format_version", "nodes", "edges", "clusters", "largest_cluster", "iterations", "converged", "method"):
        assert found[key] == expected[key]
    assert found["ranks"] == len(found["peak_memory_bytes_by_rank"]) == 4
    *iterations, closing = done.stderr.splitlines()
    assert len(iterations) == found["iterations"]
    assert "2 clusters from 34 nodes and 78 edges" in closing


def test_no_rank_holds_the_whole_graph(on_ranks, karate, tmp_path):
    """Cliques stay whole to the last step, so this covers the read-out as well as the reading."""
    pairs = [f"{{0}}.{a}\t{{0}}.{b}\n" for a, b in itertools.combinations(range(40), 2)]
    (tmp_path / "g.abc").write_text("".join("".join(pairs).format(clique) for clique in range(3000)))

    def peaks(ranks, graph):
        on_ranks(ranks, graph, "-o", "out", "--summary", "s.json")
        return json.loads((tmp_path / "s.json").read_text())["peak_memory_bytes_by_rank"]

    idle = peaks(1, karate)[0]
    one, four, nine = ([peak - idle for peak in peaks(ranks, "g.abc")] for ranks in RANKS)
    assert max(four) < max(one) / 2.5
    assert max(nine) < max(one) / 3
    # The first rank also has the names, and the readers' buffers.
    assert max(nine[1:]) < max(four[1:]) / 1.4
    assert max(nine[1:]) < 8 * 2 * 3000 * len(pairs)  # the adjacency alone
