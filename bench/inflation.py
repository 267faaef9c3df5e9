"""`-I auto` beside a fixed 2 and the best value of its grid, and the time that a sweep saves."""

import json
import statistics
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from bench.graphs import graph_file
from bench.measure import ENTRAIN, entrain_command, measure, print_table
from bench.scoring import truth_of

METHODS = ["mcl", "mlrmcl", "rmcl"]
GRID = "1.2,1.3,1.4,1.5,1.6,1.8,2,2.5,3,4,6"

# The rule was chosen while looking at these, under mcl and mlrmcl.
TUNING_GRAPHS = [
    "karate.gml",
    "football.gml",
    "email-Eu-core.txt",
    "cora.gml.gz",
    "sfld_amidohydrolases.txt.gz",
    "collins2007.txt.gz",
    "dip_yeast_4930.txt.gz",
    "wgd_ath1000.abc",
    "social-2000",
    "families-3000",
]
HELD_OUT_GRAPHS = [
    "dolphins.net",
    "cora_full.edges.gz",
    "krogan2006_core.txt",
    "dip_yeast.txt.gz",
    "orthofinder_mycoplasma5.blast6.tsv.gz",
    "orthofinder_mycoplasma5.mci",
    "social-3000-mu0.2",
    "social-3000-mu0.45",
    "families-5000",
]


def _truth_labels(name: str, folder: Path) -> Path:
    """Of overlapping groups, only the nodes that are in exactly one."""
    truth = truth_of(name)
    if not truth.name.endswith(".groups.tsv"):
        return truth
    groups = [line.split("\t") for line in truth.read_text().splitlines()]
    memberships = Counter(node for group in groups for node in group)
    lines = (f"{node}\t{label}\n" for label, group in enumerate(groups) for node in group if memberships[node] == 1)
    (folder / "truth.tsv").write_text("".join(lines))
    return folder / "truth.tsv"


def grid_scores(name: str, method: str, threads: int) -> tuple[float, dict[float, float]]:
    """The value that the rule prefers, and the AMI of each value. Listing the grid keeps the runs that auto drops."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        outputs = ["-o", folder / "{inflation}", "--summary", folder / "summary"]
        measure([ENTRAIN, "cluster", graph_file(name), "-m", method, "-I", GRID, "-t", threads, *outputs])
        truth = _truth_labels(name, folder)

        def ami(inflation: str) -> float:
            command = [ENTRAIN, "score", graph_file(name), folder / inflation, "--truth", truth, "--json"]
            return float(json.loads(measure(command).output)["ami"])

        preferred = json.loads((folder / "summary").read_text())["sweep"]["preferred"]
        return preferred, {float(inflation): ami(inflation) for inflation in GRID.split(",")}


def _quality_rows(names: Sequence[str], method: str, threads: int) -> Iterator[list[str]]:
    table = []
    for name in names:
        chosen, amis = grid_scores(name, method, threads)
        best = max(amis, key=lambda inflation: amis[inflation])
        table.append([amis[chosen], amis[best], amis[2]])
        yield [name, f"{chosen:g}", f"{best:g}", *(f"{ami:.3f}" for ami in table[-1])]
    yield ["mean", "", "", *(f"{statistics.mean(column):.3f}" for column in zip(*table, strict=True))]


def quality(names: Sequence[str], threads: int) -> None:
    """The AMI of -I auto, beside the best value of its grid and a fixed 2."""
    sets = {"graph": names} if names else {"tuning": TUNING_GRAPHS, "held out": HELD_OUT_GRAPHS}
    for method in METHODS:
        for title, graphs in sets.items():
            header = [f"{method}, {title}", "chosen", "best", "AMI of chosen", "of best", "of 2"]
            print_table(header, _quality_rows(graphs, method, threads))


def sharing(names: Sequence[str], threads: int) -> None:
    """-I 1.4,2,4 in one run, beside three runs."""

    def row(name: str, method: str) -> list[str]:
        with tempfile.TemporaryDirectory() as folder:
            command = entrain_command(graph_file(name), "-m", method, "-t", threads, "-o", f"{folder}/{{inflation}}")
            apart = sum(measure([*command, "-I", inflation]).seconds for inflation in (1.4, 2, 4))
            together = measure([*command, "-I", "1.4,2,4"]).seconds
        return [name, method, f"{apart:.2f}", f"{together:.2f}", f"{apart / together:.2f}x"]

    rows = (row(name, method) for name in names or ["families-30000"] for method in ("mcl", "mlrmcl"))
    print_table(["graph", "method", "three runs, s", "one sweep, s", "ratio"], rows)
