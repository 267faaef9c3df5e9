"""The size of a large graph's report, and how soon Chromium shows and searches it."""

import json
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path

from bench.graphs import ROOT, graph_file
from bench.measure import ENTRAIN, measure, print_table
from tests.browser import Browser

# Both answer with the page's clock, in milliseconds, once the next frame has been painted.
PAINTED = "const done = arguments[0]; requestAnimationFrame(() => setTimeout(() => done(performance.now())));"
SEARCHED = """
const [name, done] = arguments;
const start = performance.now();
const answer = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
new MutationObserver(answer).observe(document.getElementById("rows"), { childList: true });
document.getElementById("search").value = name;
document.getElementById("search").dispatchEvent(new Event("input"));
"""


def _open_and_search(page: Path, node: str) -> tuple[float, float, int]:
    """In a new browser, so that nothing is cached: the seconds of each, and the names that the page holds."""
    with Browser() as browser:
        browser.open(page)
        opened = browser.execute_async_script(PAINTED) / 1000
        searched = browser.execute_async_script(SEARCHED, node) / 1000
        if errors := browser.errors():
            raise RuntimeError(errors)
        return opened, searched, int(browser.execute_script("return NAME_COUNT"))


def _row(graph: Path, threads: int) -> list[str]:
    with tempfile.TemporaryDirectory() as temporary:
        page, summary, labels = (Path(temporary) / name for name in ("report.html", "summary.json", "labels.tsv"))
        run = measure([ENTRAIN, "cluster", graph, "-t", threads, "-o", labels, "--summary", summary, "--report", page])
        facts = json.loads(summary.read_text())
        node = labels.read_text().splitlines()[-1].split("\t")[0]
        opened, searched, names = zip(*(_open_and_search(page, node) for _ in range(3)), strict=True)
        return [
            graph.stem,
            *(f"{count:,}" for count in (facts["nodes"], facts["clusters"], names[0])),
            f"{page.stat().st_size / 1e6:.2f}",
            f"{facts['seconds']:.1f}",
            f"{run.seconds - facts['seconds']:.1f}",
            *(f"{statistics.median(seconds):.2f}" for seconds in (opened, searched)),
        ]


def size_and_time(names: Sequence[str], threads: int) -> None:
    """The report of a million nodes beside that of 34: its size, and the time to write, open and search it."""
    graphs = [ROOT / "examples" / "karate.tsv", *map(graph_file, names or ["social-1000000"])]
    header = [
        "graph",
        "nodes",
        "clusters",
        "names held",
        "MB",
        "clustering s",
        "writing s",
        "opening s",
        "first search s",
    ]
    print_table(header, (_row(graph, threads) for graph in graphs))
