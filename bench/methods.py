"""Every method on the same graphs."""

from collections.abc import Sequence

from bench.default_method import scores, truth_of
from bench.graphs import graph_file
from bench.measure import entrain_command, measure, parse_clusters, print_table

GRAPHS = ["email-Eu-core.txt", "cora_full.edges.gz", "sfld_amidohydrolases.txt.gz", "social-10000", "families-100000"]
METHODS = ["mlrmcl", "rmcl", "mcl", "rsgc", "ocr", "ocr-hk"]


def side_by_side(names: Sequence[str], threads: int) -> None:
    """Each method's AMI against the truth, cluster count and time, with default options."""

    def cell(method: str, name: str) -> str:
        run = measure(entrain_command(graph_file(name), "-m", method, "-t", threads, "--backend", "cpu"))
        found = scores(name, parse_clusters(run.output), "--truth", truth_of(name))
        return f"{found['ami']:.2f} ({found['clusters']}), {run.seconds:.2f} s"

    graphs = names or GRAPHS
    rows = ([method, *(cell(method, name) for name in graphs)] for method in METHODS)
    print_table(["AMI (clusters), time", *graphs], rows)
