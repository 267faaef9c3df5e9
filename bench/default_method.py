"""`entrain cluster` with no method, beside Leiden, spectral clustering and PLM."""

import random
import statistics
import time
from collections.abc import Callable, Iterator, Sequence

from bench.graphs import graph_file
from bench.measure import Run, entrain_command, mcl_arguments, measure, parse_clusters, print_table, with_means
from bench.real_graphs import SEEDS, RealGraph, load, real_names
from bench.scoring import named, ours, scores, truth_of

YEAST_GRAPHS = ["collins2007.txt.gz", "krogan2006_core.txt", "dip_yeast.txt.gz", "dip_yeast_4930.txt.gz"]
PLANTED_GRAPHS = ["social-100000", "social-100000-mu0.5", "social-1000000", "families-100000"]
TIMED_GRAPHS = ["social-1000000", "web_cnr2000", "com-dblp.ungraph.txt.gz", "fashion70k"]
FURTHER_TIMED_GRAPHS = ["social-100000", "families-100000"]
TIMED_RUNS = 5


def _over_seeds(figures: Callable[[int], Sequence[float]]) -> list[float]:
    return [statistics.mean(column) for column in zip(*map(figures, SEEDS), strict=True)]


def _beside_leiden(name: str) -> list[float]:
    real = RealGraph.named(name)

    def figures(seed: int) -> list[float]:
        found, theirs = real.entrain("--seed", seed)[0], real.leiden(seed)
        ami, their_ami = real.ami(found), real.ami(theirs)
        return [ami, their_ami, ami - their_ami, real.modularity(found) / real.modularity(theirs)]

    return _over_seeds(figures)


def quality(names: Sequence[str], threads: int) -> None:
    """The default method on the real graphs, beside Leiden."""
    header = ["graph", "AMI", "Leiden's", "difference", "modularity, of Leiden's"]
    print_table(header, with_means((name, _beside_leiden(name)) for name in names or real_names()))


def _with_true_count(name: str, threads: int) -> list[float]:
    real = RealGraph.named(name).largest_component()
    count = real.true_count()

    def figures(seed: int) -> list[float]:
        options = "--largest-component", "--seed", seed, "-t", threads
        (found, seconds), (_, plain_seconds) = real.entrain(*options, "--clusters", count), real.entrain(*options)
        peers = real.leiden_with_count(seed, count), real.spectral(seed, count)
        return [real.ami(found), *map(real.ami, peers), seconds / plain_seconds]

    return _over_seeds(figures)


def true_count(names: Sequence[str], threads: int) -> None:
    """--clusters with the true count, beside Leiden searched for that count and spectral clustering."""
    header = ["graph", "AMI", "Leiden's", "spectral", "time, of a plain run"]
    print_table(header, with_means((name, _with_true_count(name, threads)) for name in names or real_names()))


def planted(names: Sequence[str], threads: int) -> None:
    """Small true groups: planted ones beside Leiden, and yeast complexes beside mcl."""

    def planted_row(name: str) -> list[str]:
        random.seed(1)
        graph = load(name)
        leiden = named(graph, graph.community_leiden("modularity", weights="weight").membership)
        found = ours(name), ours(name, "-m", "mlrmcl"), leiden
        return [name, *(f"{scores(name, clusters, '--truth', truth_of(name))['ari']:.4f}" for clusters in found)]

    def yeast_row(name: str) -> list[str]:
        theirs = parse_clusters(measure(["mcl", *mcl_arguments(graph_file(name), 2, threads)]).output)
        found = ours(name), ours(name, "-m", "mlrmcl"), theirs
        all_scores = (scores(name, clusters, "--complexes", truth_of(name)) for clusters in found)
        return [name, *(f"{each['accuracy']:.3f}, {each['mmr']:.3f}" for each in all_scores)]

    print_table(["ARI", "flow-merge", "mlrmcl", "Leiden"], map(planted_row, names or PLANTED_GRAPHS))
    if not names:
        print_table(["accuracy, MMR", "flow-merge", "mlrmcl", "mcl -I 2"], map(yeast_row, YEAST_GRAPHS))


def _whole_process(name: str, threads: int) -> Run:
    return measure(entrain_command(graph_file(name), "-t", threads, "--backend", "cpu", "-o", "/dev/null"))


def against_plm(names: Sequence[str], threads: int) -> None:
    """The default method as a whole process, beside NetworKit's PLM on a graph that is already loaded."""
    import networkit  # large, and only this benchmark installs it

    networkit.setNumberOfThreads(threads)
    ratios = {}

    def row(name: str) -> list[str]:
        graph = load(name)
        copy = networkit.Graph(graph.vcount(), weighted=set(graph.es["weight"]) != {1})
        for edge, weight in zip(graph.get_edgelist(), graph.es["weight"], strict=True):
            copy.addEdge(*edge, weight)
        runs, their_times = [], []
        for _ in range(TIMED_RUNS):
            runs.append(_whole_process(name, threads))
            start = time.perf_counter()
            networkit.community.PLM(copy).run()
            their_times.append(time.perf_counter() - start)
            time.sleep(0.5)  # its threads spin for a while
        seconds, theirs = statistics.median(run.seconds for run in runs), statistics.median(their_times)
        ratios[name] = seconds / theirs
        times = (f"{figure:.2f}" for figure in (seconds, theirs, ratios[name]))
        return [name, f"{graph.ecount():,}", *times, f"{runs[0].megabytes * 2**20 / graph.ecount():.0f}"]

    def rows() -> Iterator[list[str]]:
        yield from map(row, names or TIMED_GRAPHS)
        yield ["geometric mean", "", "", "", f"{statistics.geometric_mean(ratios.values()):.2f}", ""]
        yield from map(row, [] if names else FURTHER_TIMED_GRAPHS)

    print_table(["graph", "edges", "Entrain s", "PLM s", "ratio", "bytes an edge"], rows())


def scaling(names: Sequence[str], threads: int) -> None:
    """The default method's time for ten times the nodes."""
    small, large = names or ["social-100000", "social-1000000"]
    pairs = [[_whole_process(name, threads).seconds for name in (small, large)] for _ in range(3 * TIMED_RUNS)]
    first, second = (statistics.median(times) for times in zip(*pairs, strict=True))
    print_table(
        [f"{small} s", f"{large} s", "ratio"], [[f"{figure:.2f}" for figure in (first, second, second / first)]]
    )
