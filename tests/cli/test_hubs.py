"""--max-neighbours, and what a user is told of a long run."""

import json
import os
import pty
import random
import select
import subprocess
from collections import Counter

import igraph
import pytest

from bench.measure import ENTRAIN


def write_stars(tmp_path, hubs, leaves):
    lines = [f"hub{hub} leaf{hub}-{leaf}\n" for hub in range(hubs) for leaf in range(leaves)]
    (tmp_path / "stars").write_text("".join(lines))


@pytest.mark.parametrize("seed", range(10))
def test_keeps_the_edges_that_are_among_the_heaviest_at_both_ends(entrain, tmp_path, seed):
    rng = random.Random(seed)
    most = rng.randint(1, 5)
    pairs = sorted({tuple(sorted((rng.randrange(8), rng.randrange(8, 80)))) for _ in range(200)})
    weights = dict(zip(pairs, rng.sample(range(1, 1000), len(pairs)), strict=True))
    (tmp_path / "g").write_text("".join(f"n{a} n{b} {weight}\n" for (a, b), weight in weights.items()))
    outputs = ["--output-format", "graphml", "-o", "out", "--summary", "summary"]
    entrain("cluster", "g", "--max-neighbours", most, *outputs)

    def is_heavy_at(node, pair):
        return sum(weights[other] > weights[pair] for other in pairs if node in other) < most

    graph = igraph.Graph.Read_GraphML(str(tmp_path / "out"))
    expected = [weights[pair] for pair in pairs if all(is_heavy_at(node, pair) for node in pair)]
    assert sorted(graph.es["weight"]) == sorted(expected)
    summary = json.loads((tmp_path / "summary").read_text())
    assert summary["nodes"] == len({node for pair in pairs for node in pair})
    assert (summary["stranded_nodes"], summary["singletons"]) == (graph.degree().count(0), 0)


@pytest.mark.parametrize("form", ["flow-merge", "flow-merge --clusters 3", "mcl", "mlrmcl", "rsgc", "ocr-hk"])
def test_stranded_leaves_join_their_hub(entrain, tmp_path, form):
    write_stars(tmp_path, 3, 50)
    command = ["cluster", "stars", "--max-neighbours", 5, "--output-format", "json", "-m", *form.split()]
    done = entrain(*command)
    assert "135 nodes" in done.stderr
    assert done.stdout == entrain(*command, "-t", 1).stdout
    found = json.loads(done.stdout)
    assert all(len(level["labels"]) == 153 for level in found["levels"])
    cluster_of = dict(zip(found["names"], found["labels"], strict=True))
    assert sum(cluster_of[name] == cluster_of[f"hub{name[4]}"] for name in cluster_of if "leaf" in name) >= 135


def test_a_stranded_node_follows_most_of_its_weight(entrain, tmp_path):
    triangles = "a b 9\nb c 9\na c 9\nx y 9\ny z 9\nx z 9\n"
    (tmp_path / "g").write_text(triangles + "lost a 3\nlost x 2\nlost y 2\n")
    done = entrain("cluster", "g", "--max-neighbours", 2, "--output-format", "clusters")
    assert done.stdout == "x\ty\tz\tlost\na\tb\tc\n"


def test_a_long_run_says_so_and_shows_how_far_its_step_is(entrain, tmp_path):
    write_stars(tmp_path, 2, 16_000)
    screen, terminal = pty.openpty()
    command = [ENTRAIN, "cluster", "stars", "-m", "mcl", "--backend", "cpu", "-t", "1"]
    shown = ""
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal, stdout=subprocess.DEVNULL) as job:
        while "left" not in shown and select.select([screen], [], [], 120)[0]:
            shown += os.read(screen, 1 << 16).decode()
        job.kill()
    assert "hubs of up to 16,000 neighbours; --max-neighbours 100" in shown
    assert "% of this step, about" in shown
    done = entrain(*command[1:], "--max-neighbours", 100)
    assert "may take" not in done.stderr
    assert sorted(Counter(line.split()[1] for line in done.stdout.splitlines()[1:]).values()) == [16_001] * 2
