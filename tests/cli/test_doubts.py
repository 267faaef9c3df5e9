"""A table that gives an implausible graph gets a warning, whose remedy works. A plausible one gets none."""

import json

import pytest

from bench.graphs import DATA

PAIRS = [(a, b) for a in range(12) for b in range(a + 1, 12) if a // 4 == b // 4]
WITH_LOOPS = [(a, a) for a in range(12)] + PAIRS


def table(row, header=(), pairs=PAIRS):
    return "".join("\t".join(map(str, cells)) + "\n" for cells in [header, *(row(a, b) for a, b in pairs)] if cells)


def hit(a, b, e_value):
    return f"p{a}", f"p{b}", 0.5, 210, 14, 1, 1, 210, 3, 212, e_value, 50 + a


# The table, the options, what the warning says, and the options that follow its advice.
MISREAD = {
    "loops": (
        table(lambda a, b: ("chr1", a, "chr1", b, 5), ["chrom1", "start1", "chrom2", "start2", "count"]),
        "--weight-column count",
        "the same in nearly every row",
        "--source-column start1 --target-column start2",
    ),
    "constant": (
        table(lambda a, b: (f"r{a}", 5000, f"r{b}", 7)),
        "--weight-column 4",
        "only stars",
        "--source-column 1 --target-column 3",
    ),
    "checksum": (
        table(lambda a, b: (f"g{a}", f"sum{a}", f"g{b}", 0.5)),
        "--weight-column 4",
        "only stars",
        "--source-column 1 --target-column 3",
    ),
    "time first": (
        table(lambda a, b: (28800 + 20 * (12 * a + b), 1100 + a, 1100 + b)),
        "",
        "held times",
        "--source-column 2 --target-column 3 --weight-column none",
    ),
    "seconds": (table(lambda a, b: (a, b, 1_300_000_000 + b)), "", "Unix times", "--weight-column none"),
    "milliseconds": (table(lambda a, b: (a, b, 1_700_000_000_000 + b)), "", "Unix times", "--weight-column none"),
    "rounded e-values": (table(lambda a, b: (a, b, 0.0 if a % 2 else 2e-6)), "", "e-values", "--transform neg-log10"),
    "mild e-values": (table(lambda a, b: (a, b, 1e-8 if a else 1e-3)), "", "e-values", "--transform neg-log10"),
    "TM-scores": (table(lambda a, b: hit(a, b, 0.8)), "", "TM-scores", "--transform none"),
    "named distances": (
        table(lambda a, b: (a, b, 0.1), ["from", "to", "mash_distance"]),
        "",
        "distances",
        "--transform distance",
    ),
    "zero loops": (
        table(lambda a, b: (f"g{a}", f"g{b}", b - a), pairs=WITH_LOOPS),
        "",
        "distances",
        "--transform distance",
    ),
}


@pytest.mark.parametrize("case", MISREAD)
def test_a_misread_is_doubted_and_the_remedy_works(entrain, tmp_path, case):
    content, options, sign, remedy = MISREAD[case]
    (tmp_path / "g").write_text(content)
    warning = entrain("info", "g", *options.split()).stderr
    assert sign in warning and remedy.split()[0] in warning
    mended = entrain("info", "g", "--json", *options.split(), *remedy.split())
    facts = json.loads(mended.stdout)
    assert (mended.stderr, facts["nodes"], facts["edges"], facts["components"]) == ("", 12, len(PAIRS), 3)


@pytest.mark.parametrize(
    ("content", "sign"),
    [
        ("source,target\n1,2.0\n2,3.0\n", "'2' and '2.0'"),
        ("100000 7\n1e+05 8\n", "'100000' and '1e+05'"),
        ("a pp b:0.5\nb pp c:0.25\n", "SIF has no weights"),
        ("".join(" ".join(str(abs(a - b)) for a in range(9)) + "\n" for b in range(9)), "distances"),
    ],
)
def test_other_doubts(entrain, tmp_path, content, sign):
    (tmp_path / "g").write_text(content)
    assert sign in entrain("info", "g").stderr


@pytest.mark.parametrize(
    "content",
    [
        table(lambda a, b: ("hub", f"leaf{a}-{b}", 2)),
        table(lambda a, b: (a, b, 1 + (a + b) % 5)),
        table(lambda a, b: (f"g{a}", f"g{b}", 1e-6 * (1 + a))),
        table(lambda a, b: (f"g{a}", f"g{b}", 1 if a == b else 0.5), pairs=WITH_LOOPS),
        table(lambda a, b: hit(a, b, 1e-30), pairs=WITH_LOOPS),
    ],
    ids=["star", "counts", "shares", "similarities", "hits"],
)
def test_a_plausible_table_gets_no_warning(entrain, tmp_path, content):
    (tmp_path / "g").write_text(content)
    assert entrain("info", "g").stderr == ""


def test_no_real_graph_is_doubted(entrain, data):
    graphs = sorted((DATA / "real").glob("*.abc.gz"))
    assert graphs
    assert [said for graph in graphs if (said := entrain("info", graph).stderr)] == []
