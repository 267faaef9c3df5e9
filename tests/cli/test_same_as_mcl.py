"""The real mcl is the judge."""

import random

import pytest

from bench.graphs import graph_file
from bench.measure import agreement, mcl_arguments, parse_clusters

# Those that mcl finishes in a few seconds; `bench/run agreement` covers the rest.
QUICK_GRAPHS = [
    "karate.gml",
    "Chesapeake.paj",
    "football.gml",
    "dolphins.net",
    "netscience.gml.gz",
    "CSphd.net",
    "cora.gml.gz",
    "CA-GrQc.txt.gz",
    "collins2007.txt.gz",
    "krogan2006_core.txt",
    "dip_celegans_20160731.txt.gz",
    "sfld_amidohydrolases.txt.gz",
    "enright_proteins.mci",
    "orthofinder_mycoplasma5.mci",
    "orthofinder_mycoplasma5.blast6.tsv.gz",
]


@pytest.fixture
def both(entrain):
    def run(graph, inflation, *flags):
        arguments = [*mcl_arguments(graph, inflation, 2), *flags]
        return [
            parse_clusters(done.stdout) for done in (entrain("mcl", *arguments), entrain(*arguments, program="mcl"))
        ]

    return run


@pytest.mark.parametrize("inflation", [1.4, 2, 4])
@pytest.mark.parametrize("name", QUICK_GRAPHS)
def test_public_graphs(both, data, name, inflation):
    assert agreement(*both(graph_file(name), inflation)) >= 0.999


@pytest.mark.parametrize("inflation", [1.4, 2, 4])
@pytest.mark.parametrize(("kind", "nodes"), [("families", 1000), ("social", 600)])
def test_generated_graphs(both, generated, kind, nodes, inflation):
    ours, theirs = both(generated(kind, nodes), inflation)
    assert ours == theirs


def test_small_graphs_full_of_ties(both, tmp_path):
    rng = random.Random(1)
    lines = []
    for part in range(300):
        size = rng.randint(3, 12)
        edges = [(rng.randrange(max(0, node - 2), node), node) for node in range(1, size)]
        edges += [(rng.randrange(size), rng.randrange(size)) for _ in range(rng.randint(0, 2))]
        lines += [f"p{part}_{a}\tp{part}_{b}\n" for a, b in edges]
    rng.shuffle(lines)
    (tmp_path / "g.abc").write_text("".join(lines))
    for inflation in (1.4, 2, 4):
        ours, theirs = both(tmp_path / "g.abc", inflation)
        assert ours == theirs


@pytest.mark.parametrize(
    "flags",
    [
        "-scheme 1",
        "-P 100 -S 10 -R 20",
        "-p 0.02 -S 10 -R 0",
        "-p 0.05 -R 0",
        "-P 300 -S 30 -R 15 -pct 60",
        "-P 100 -S 5 -R 40 -pct 99",
        "-P 200 -S 0",
        "-P 0 -S 15 -R 0",
        "-S 5 -scheme 2",
        "-resource 12",
    ],
)
def test_pruning_settings(both, generated, tmp_path, flags):
    # Distinct weights, since which of two nearly equal flows is the k-th largest is a matter of rounding.
    rng = random.Random(2)
    edges = generated("social", 600).read_text().splitlines()
    (tmp_path / "g.abc").write_text("".join(f"{edge}\t{rng.uniform(0.5, 1):.5f}\n" for edge in edges))
    ours, theirs = both(tmp_path / "g.abc", 1.7, *flags.split())
    assert ours == theirs


@pytest.mark.parametrize("backend", ["cpu", "reference"])
@pytest.mark.parametrize("name", ["orthofinder_mycoplasma5", "wgd_ath1000"])
def test_stored_results(entrain, data, name, backend):
    options = ["-m", "mcl", "-I", 1.5, "--output-format", "mci", "--backend", backend]
    ours = entrain("cluster", data / "graphs" / f"{name}.mci", *options).stdout
    assert parse_clusters(ours) == parse_clusters((data / "truth" / f"{name}.I15.mci").read_text())


def test_e_values_give_what_mcxload_and_mcl_give(entrain, data):
    graph = data / "graphs" / "wgd_ath1000.abc"
    ours = entrain("cluster", graph, "--transform", "neg-log10", "-m", "mcl", "--output-format", "clusters").stdout
    loading = ["--stream-mirror", "--stream-neg-log10", "-stream-tf", "ceil(200)", "-o", "g.mci", "-write-tab", "g.tab"]
    entrain("-abc", graph, *loading, program="mcxload")
    assert ours == entrain("g.mci", "-use-tab", "g.tab", "-o", "-", program="mcl").stdout


def test_what_is_left_out_does_not_add_up_over_the_many_steps_of_a_low_inflation(entrain, data):
    graph = graph_file("citeseer")
    ours = entrain("cluster", graph, "-m", "mcl", "-I", 1.2, "--output-format", "clusters").stdout
    theirs = entrain(*mcl_arguments(graph, 1.2, 1), program="mcl").stdout
    assert agreement(parse_clusters(ours), parse_clusters(theirs)) >= 0.999
