"""--report, as a reader meets it in Chromium."""

import base64
import json
import random
from collections import Counter

import igraph
import pytest
from selenium.webdriver import Keys

AWKWARD_NAMES = [
    "<script>window.ran=1</script>",
    "</script><img src=x onerror=ran=1>",
    "<!--<script>",
    "{{script}}",
    "a&amp;b \"c\" 'd'",
    "(.*)[\\",
    "İstanbul 蛋白 🧬",
]


@pytest.fixture
def report(entrain, browser, tmp_path):
    """Clusters a graph, opens its report, and gives each node's cluster. The page must stay quiet and offline."""
    page = tmp_path / "report.html"

    def show(graph, *options):
        done = entrain("cluster", graph, "--report", page, "--summary", "summary.json", *options, errors="replace")
        browser.open(page)
        return {row[0]: int(row[1]) for row in (line.split("\t") for line in done.stdout.splitlines()[1:])}

    yield show
    assert browser.errors() == []
    assert browser.requests() == [page.as_uri()]
    assert page.stat().st_size < 5_000_000
    assert browser.all("svg [cx='NaN'], svg [y1='NaN'], svg [points*='NaN']") == []


def write_edges(tmp_path, edges, name="graph.tsv"):
    (tmp_path / name).write_text("".join("\t".join(map(str, edge)) + "\n" for edge in edges))
    return tmp_path / name


def summary_in(tmp_path):
    return json.loads((tmp_path / "summary.json").read_text())


def table_of(browser, body="#rows"):
    script = "return [...document.querySelector(arguments[0]).rows].map(row => [...row.cells].map(c => c.textContent))"
    return browser.execute_script(script, body)


def find(browser, query):
    """The matching names, each with its cluster. The text is set by script, since the driver can't type emoji."""
    script = "const box = document.getElementById('search'); box.value = arguments[0];"
    browser.execute_script(script + "box.dispatchEvent(new Event('input'))", query)
    browser.wait(lambda: f"“{query}”" in browser.texts("#table-note")[0])
    script = "return [...document.querySelectorAll('.cluster bdi')].map(name => [name.textContent,"
    return [tuple(pair) for pair in browser.execute_script(script + "+name.closest('tr').dataset.cluster])")]


def line_lengths(browser, section):
    """For each chart's title, the number of points in each of its lines."""
    script = """return Object.fromEntries([...document.querySelectorAll(arguments[0] + ' figure')].map(figure =>
        [figure.firstChild.textContent, [...figure.querySelectorAll('polyline')].map(line => line.points.length)]))"""
    return browser.execute_script(script, section)


def test_the_figures_are_igraphs(report, browser, generated):
    path = generated("families", 1500)
    found = report(path)
    graph = igraph.Graph.Read_Ncol(str(path), directed=False)
    clusters = igraph.VertexClustering(graph, [found[name] for name in graph.vs["name"]])
    sizes = clusters.sizes()
    counts = [graph.vcount(), graph.ecount(), len(sizes), max(sizes), sizes.count(1)]
    modularity = graph.modularity(clusters, weights="weight")
    assert browser.texts("#figures dd") == [*(f"{count:,}" for count in counts), f"{modularity:.3f}"]

    for cluster, row in enumerate(table_of(browser)):
        inside = clusters.subgraph(cluster)
        leaving = sum(graph.degree(clusters[cluster])) - 2 * inside.ecount()
        assert row[:4] == [f"{count:,}" for count in (cluster, sizes[cluster], inside.ecount(), leaving)]
        share = 2 * sum(inside.es["weight"]) / sum(graph.strength(clusters[cluster], weights="weight"))
        assert float(row[4].rstrip("%")) == pytest.approx(100 * share, abs=0.06)
        strengths = inside.strength(weights="weight")
        assert row[5].startswith(inside.vs["name"][strengths.index(max(strengths))])

    middling = [size for size in sizes if 4 <= size <= 7]
    assert f"Size 4\u20137: {len(middling)} clusters, {sum(middling)} nodes" in browser.texts("#sizes title")

    between = clusters.cluster_graph(combine_edges="sum")
    weights = {tuple(sorted(edge.tuple)): edge["weight"] for edge in between.es}
    links = [text.replace(":", "").replace(",", "").split() for text in browser.texts("#map line title")]
    assert len(browser.all("#map circle")) == min(60, len(sizes))
    assert {(int(link[1]), int(link[3])): float(link[5]) for link in links} == pytest.approx(
        {pair: weight for pair, weight in weights.items() if pair[0] < pair[1] < 60}, rel=1e-3
    )


@pytest.mark.parametrize("nodes", [400, 3000])
def test_the_slider_moves_between_the_levels(report, browser, entrain, generated, nodes):
    path = generated("social", nodes)
    graph = igraph.Graph.Read_Ncol(str(path), directed=False)
    levels = json.loads(entrain("cluster", path, "--resolution", 0.3, "--output-format", "json").stdout)["levels"]
    report(path, "--resolution", 0.3)
    assert len(levels) > 1
    for level in reversed(levels):
        figures = dict(zip(browser.texts("#figures dt"), browser.texts("#figures dd"), strict=True))
        assert figures["Clusters"] == f"{level['clusters']:,}"
        assert figures["Modularity"] == f"{graph.modularity(level['labels']):.3f}"
        assert len(browser.all("#map circle")) == (nodes if nodes <= 500 else min(60, level["clusters"]))
        browser.one("#level").send_keys(Keys.ARROW_LEFT)
    assert "the pieces" in browser.texts("#level-name")[0]


def test_a_small_graph_shows_its_nodes_and_a_click_lists_a_cluster(report, browser, karate):
    found = report(karate)
    assert sorted(browser.texts("#map circle title")) == sorted(f"{name}: cluster {at}" for name, at in found.items())
    assert len(browser.all("#map line")) == 78
    assert not browser.one("#omissions").is_displayed()
    assert not browser.one("#warning").is_displayed()

    browser.one("#map circle[data-cluster='1']").click()
    members = browser.wait(lambda: browser.texts(".members bdi"))
    assert members == sorted(name for name, cluster in found.items() if cluster == 1)
    browser.one(".cluster[data-cluster='1']").click()
    assert browser.all(".members") == []


def test_searching_sorting_and_paging(report, browser, generated):
    found = report(generated("families", 1500))
    for name in random.Random(1).sample(sorted(found), 8):
        matches = find(browser, name.upper())
        assert matches[0] == (name, found[name])
        assert all(name in other and found[other] == cluster for other, cluster in matches)
    assert sorted(find(browser, "77")) == sorted(pair for pair in found.items() if "77" in pair[0])
    assert find(browser, "absent") == []

    browser.one("#search").send_keys("\b" * len("absent"))
    browser.wait(lambda: len(table_of(browser)) == 15)
    browser.one("[data-key=outer]").click()
    while browser.one("#more").is_displayed():
        browser.one("#more").click()
    leaving = [int(row[3].replace(",", "")) for row in table_of(browser)]
    assert len(leaving) == len(set(found.values()))
    assert leaving == sorted(leaving, reverse=True)


@pytest.mark.parametrize("others", [0, 300], ids=["map of nodes", "map of clusters"])
def test_names_stay_text(report, browser, tmp_path, others):
    edges = [(f"mate{at}", name) for at, name in enumerate(AWKWARD_NAMES)] + [
        (f"x{at}", f"y{at}") for at in range(others)
    ]
    title = "<script>{{names}}<!--.tsv"
    found = report(write_edges(tmp_path, edges, title), "--format", "edgelist", "--header", "no")
    assert browser.texts("#title") == [title]
    assert set(AWKWARD_NAMES) <= set(browser.texts("#rows bdi"))
    for name in AWKWARD_NAMES:
        assert any(name in text for text in browser.texts("#map title"))
        assert find(browser, name)[0] == (name, found[name])
        browser.one(".cluster").click()
        assert name in browser.wait(lambda: browser.texts(".members bdi"))
    assert browser.execute_script("return [window.ran, document.scripts.length, document.images.length]") == [
        None,
        4,
        0,
    ]
    assert str(tmp_path) not in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("method", "titles"),
    [
        ("mcl", ["Chaos", "Entries in the flow matrix"]),
        ("rmcl", ["Mean change in a step"]),
        ("mlrmcl", ["Mean change in a step"]),
        ("rsgc", ["Order parameter r_g", "Phases of sampled nodes"]),
        ("ocr", ["Frequencies of sampled nodes", "Modularity", "Clusters"]),
        ("ocr-hk", ["Frequencies of sampled nodes", "Modularity", "Clusters"]),
    ],
)
def test_each_method_has_its_picture(report, browser, karate, tmp_path, method, titles):
    report(karate, "-m", method)
    charts = line_lengths(browser, "#method")
    assert sorted(charts) == sorted(titles)
    for title, lines in charts.items():
        if "sampled" in title:
            assert len(lines) > 10 and min(lines) > 1
        else:
            assert lines == [summary_in(tmp_path)["iterations"]]
    assert not browser.one("#sweep").is_displayed()


def test_a_sweep_is_shown(report, browser, karate, tmp_path):
    report(karate, "-m", "mcl", "-I", "auto")
    sweep = summary_in(tmp_path)["sweep"]
    expected = [[f"{run['inflation']:g}", str(run["clusters"]), str(run["largest_cluster"])] for run in sweep["runs"]]
    assert [row[:3] for row in table_of(browser, "#sweep-rows")] == expected
    assert list(line_lengths(browser, "#sweep").values()) == [[len(expected)]] * 3
    assert browser.texts(".current td")[0] == f"{sweep['preferred']:g}"
    assert sweep["reason"] in browser.one("#sweep-note").text


def test_a_run_that_did_not_converge_says_so_and_a_long_one_is_thinned(report, browser, karate):
    report(karate, "-m", "mcl", "-I", 1.001, "--max-iterations", 400)
    assert "had not converged after 400 iterations" in browser.one("#warning").text
    assert line_lengths(browser, "#method")["Chaos"] == [300]
    assert "300 of its 400 steps" in browser.one("#omitted").text


@pytest.mark.parametrize("method", ["mcl", "mlrmcl", "rsgc", "ocr"])
@pytest.mark.parametrize("edges", [[("a", "a")], [("a", "b")], [("a", "b", 1e38), ("b", "c", 1e-38), ("d", "d", 1)]])
def test_the_smallest_graphs(report, browser, tmp_path, edges, method):
    found = report(write_edges(tmp_path, edges), "-m", method)
    assert len(browser.all("#map circle")) == len(found)
    assert find(browser, "a") == [("a", found["a"])]


def test_a_dense_map_keeps_a_link_for_every_node(report, browser, tmp_path):
    heavy = [(f"n{a}", f"n{b}", 10) for a in range(100) for b in range(a)]
    report(write_edges(tmp_path, [*heavy, ("n0", "light", 0.01)]))
    assert "3,000 of 4,951" in browser.one("#omitted").text
    x = browser.all("#map circle")[-1].get_attribute("cx")
    assert len(browser.all(f"#map line[x2='{x}']")) == 1


def test_names_that_do_not_fit_are_owned_up_to(report, browser, tmp_path):
    """The worst case for size: labels that are all escapes, and the rest of each name random."""
    draw = random.Random(1)
    names = ["<" * 45 + base64.b32encode(draw.randbytes(60)).decode() for _ in range(18_000)]
    hubs = names[::3]
    found = report(write_edges(tmp_path, [(names[at - at % 3], names[at]) for at in range(len(names)) if at % 3]))
    assert Counter(Counter(found.values()).values()) == {3: 6000}
    omitted = browser.one("#omitted").text
    assert "5,000 largest of 6,000 clusters" in omitted
    assert "nodes with the most edges, of 18,000" in omitted
    assert find(browser, hubs[-1]) == [(hubs[-1], 5999)]
    assert table_of(browser)[0][:3] == ["5999", "3", "\u2013"]
    assert find(browser, names[-1]) == []
    assert "holds only" in browser.one("#table-note").text


def test_a_bad_place_for_the_report_is_found_first(entrain, tmp_path):
    assert "no/r.html: can't be written" in entrain("cluster", "absent", "--report", "no/r.html", code=2).stderr
    for clash in (["absent"], ["same", "-o", "same"], ["same", "--summary", "./same"]):
        assert "would overwrite" in entrain("cluster", "absent", "--report", *clash, code=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_report_that_fails_leaves_no_other_output(entrain, karate, tmp_path):
    entrain("cluster", karate, "-o", "out.tsv", "--report", "/dev/full", code=3)
    assert list(tmp_path.iterdir()) == []
