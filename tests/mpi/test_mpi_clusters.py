"""entrain-mpi finds what `entrain cluster -m mcl` finds, on any number of ranks."""

import gzip
import itertools
import json
import os
import random

import pytest

from bench.gpu import emulated, has_emulator
from bench.mpi import ENTRAIN_MPI
from tests.cli.test_distances import LAYOUTS

RANKS = [1, 2, 5]
AS_JSON = ["-q", "--output-format", "json"]


@pytest.fixture
def agree(entrain, on_ranks):
    """Checks that the whole run, step by step, is that of one process."""

    def check(ranks, graph, *options):
        found = on_ranks(ranks, graph, *AS_JSON, *options).stdout
        assert found == entrain("cluster", graph, "-m", "mcl", "--backend", "cpu", *AS_JSON, *options).stdout
        return json.loads(found)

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
    found = agree(ranks, generated(kind, 1000), *options)
    assert 10 < found["clusters"] < len(found["names"])


@pytest.mark.parametrize("ranks", RANKS)
def test_components_loops_repeats_and_isolated_nodes(agree, untidy, ranks):
    found = agree(ranks, untidy)
    assert found["labels"].count(found["labels"][found["names"].index("only a loop 0")]) == 1


def test_selection_and_recovery(agree, entrain, generated):
    graph = generated("social", 600)
    pruning = {"--cutoff": 0.003, "--select": 25, "--recover": 45, "--recover-percent": 60}
    found = agree(3, graph, *itertools.chain(*pruning.items()))
    for rule in ("--select", "--recover"):  # each had work to do
        without = itertools.chain(*{**pruning, rule: 0}.items())
        other = json.loads(entrain("cluster", graph, "-m", "mcl", "-t", 1, *AS_JSON, *without).stdout)
        assert other["trace"]["entries"][:3] != pytest.approx(found["trace"]["entries"][:3], rel=0.01)


@pytest.mark.parametrize("seed", range(4))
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
    agree(rng.choice([2, 3]), "g.abc", *itertools.chain(*options.items()))


def test_flow_that_circles_without_an_attractor(agree, tmp_path):
    # One step takes most of each node's flow one node round, and the run stops there.
    (tmp_path / "g.abc").write_text("".join(f"{ring}{at}\t{ring}{(at + 1) % 7}\n" for ring in "ab" for at in range(7)))
    assert agree(3, "g.abc", "--direction", "directed", "--max-iterations", 1)["clusters"] == 2


@pytest.mark.parametrize("text", ["a\ta\n", "a\tb\n"])
def test_fewer_nodes_than_ranks(agree, tmp_path, text):
    (tmp_path / "g.abc").write_text(text)
    assert agree(3, "g.abc")["clusters"] == 1


@pytest.mark.parametrize("output_format", ["labels", "clusters", "mci", "csv", "graphml"])
def test_the_same_bytes_in_each_format(entrain, on_ranks, untidy, tmp_path, output_format):
    options = ["-q", "--output-format", output_format]
    done = on_ranks(3, untidy, *options, "-o", "found-{inflation}")
    assert (done.stdout, done.stderr) == ("", "")
    expected = entrain("cluster", untidy, "-m", "mcl", "--backend", "cpu", *options).stdout
    assert (tmp_path / "found-2").read_text() == expected


def test_a_large_compressed_table_whose_header_is_known_only_at_the_end(entrain, on_ranks, tmp_path):
    rng = random.Random(1)
    pairs = [(node // 6 * 6 + rng.randrange(6), node) for node in rng.choices(range(30000), k=150000)]
    text = "alpha\tomega\tevalue\n" + "".join(f"{a}\t{b}\t1e-{rng.randint(1, 99)}\n" for a, b in pairs)
    (tmp_path / "g.gz").write_bytes(gzip.compress(text.encode(), 1))
    options = ["--transform", "neg-log10", "--min-weight", 20, "--output-format", "graphml", "-q", "-I", 5]
    expected = entrain("cluster", "g.gz", "-m", "mcl", "--backend", "cpu", *options)
    found = on_ranks(3, "g.gz", *options)
    assert found.stdout.splitlines() == expected.stdout.splitlines()
    assert found.stderr == expected.stderr


def test_standard_input_progress_and_summary(entrain, on_ranks, karate, tmp_path):
    done = on_ranks(3, "-", "--summary", "found.json", input=karate.read_text())
    assert done.stdout == entrain("cluster", karate, "-m", "mcl", "--summary", "expected.json").stdout
    found, expected = (json.loads((tmp_path / name).read_text()) for name in ("found.json", "expected.json"))
    for key in ("format_version", "nodes", "edges", "clusters", "largest_cluster", "iterations", "converged", "method"):
        assert found[key] == expected[key]
    assert found["ranks"] == len(found["peak_memory_bytes_by_rank"]) == 3
    _, *iterations, closing = done.stderr.splitlines()
    assert len(iterations) == found["iterations"]
    assert "2 clusters from 34 nodes and 78 edges" in closing


def test_no_rank_holds_the_whole_graph(on_ranks, karate, tmp_path):
    """Cliques stay whole to the last step, so this covers the read-out as well as the reading."""
    pairs = [f"{{0}}.{a}\t{{0}}.{b}\n" for a, b in itertools.combinations(range(40), 2)]
    (tmp_path / "g.abc").write_text("".join("".join(pairs).format(clique) for clique in range(6000)))

    def peaks(ranks, graph):
        on_ranks(ranks, graph, "-o", "out", "--summary", "s.json")
        return json.loads((tmp_path / "s.json").read_text())["peak_memory_bytes_by_rank"]

    idle = peaks(1, karate)[0]
    one, eight = ([peak - idle for peak in peaks(ranks, "g.abc")] for ranks in (1, 8))
    assert max(eight) < max(one) / 3


@pytest.fixture
def large(tmp_path):
    """Large enough to be read side by side, and sorted, so that each slice has other nodes."""
    rng = random.Random(1)
    pairs = sorted((node // 8 * 8 + rng.randrange(8), node) for node in rng.choices(range(30000), k=150000))
    return "".join(f"gene{a}\tgene{b}\t{rng.randint(1, 99)}\n" for a, b in pairs)


@pytest.mark.parametrize(
    ("head", "tail", "is_side_by_side"),
    [("", "", True), ("from\tto\tweight\n", "", True), ("one\ttwo\tthree\n", "", False), ("", '"a\nb"\tc\t1\n', False)],
)
def test_a_plain_file_is_read_side_by_side(entrain, on_ranks, large, tmp_path, head, tail, is_side_by_side):
    (tmp_path / "g").write_text(head + large + tail)
    options = ["g", "-I", 5, "--output-format", "graphml"]
    found, expected = on_ranks(3, *options, code=None), entrain("cluster", "-m", "mcl", *options, code=None)
    assert (found.returncode, found.stdout) == (expected.returncode, expected.stdout)
    assert ("side by side" in found.stderr) == is_side_by_side


def test_distances(agree, on_ranks, tmp_path):
    (tmp_path / "g").write_text(LAYOUTS["pairs"])
    assert agree(2, "g", "--max-distance", 20)["clusters"] == 3
    assert "look like distances" in on_ranks(2, "g").stderr


def test_a_budget_on_each_rank(on_ranks, generated, tmp_path):
    options = [generated("families", 30000), "-I", 3, "--summary", "s.json", *AS_JSON]
    free = on_ranks(2, *options).stdout
    budget = json.loads((tmp_path / "s.json").read_text())["peak_memory_bytes"] * 7 // 8
    assert on_ranks(2, *options, "--memory", budget).stdout == free
    assert json.loads((tmp_path / "s.json").read_text())["peak_memory_bytes"] <= budget


def test_a_killed_rank_ends_all_and_others_resume(entrain, on_ranks, generated, tmp_path):
    options = [generated("social", 3000), "-I", 1.4, "--checkpoint", "state", "-o", "out", "--output-format", "json"]
    killer = 'until ls state/*flow.checkpoint; do sleep 0.02; done >/dev/null 2>&1 && kill -9 $$ & exec "$@"'
    command = [ENTRAIN_MPI, "-t", 1, *options]
    assert on_ranks(1, *options, ":", "-np", 1, "bash", "-c", killer, "bash", *command, code=None).returncode != 0
    assert os.listdir(tmp_path) == ["state"]
    assert "resuming" in on_ranks(3, *options).stderr
    assert (tmp_path / "out").read_text() == entrain("cluster", "-m", "mcl", *options[:3], *AS_JSON).stdout


@pytest.mark.skipif(not has_emulator(), reason="the emulator needs the CUDA 13 toolkit")
def test_a_gpu_on_each_rank(entrain, on_ranks, generated):
    options = [generated("families", 300), "--backend", "cuda", *AS_JSON]
    gpus = os.environ | emulated(races=0, devices=2)
    assert on_ranks(2, *options, env=gpus).stdout == entrain("cluster", "-m", "mcl", *options, env=gpus).stdout
