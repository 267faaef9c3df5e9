"""Drawn graphs and drawn flags, beside the real mcl."""

import random
import re

import pytest

from bench.graphs import ROOT
from bench.measure import agreement, parse_clusters

QUIET = ["-q", "x", "-V", "all"]


def drawn_lines(rng):
    """Groups with loops and repeats. Weights have few ties or many."""
    size, groups, digits = rng.randint(6, 60), rng.randint(1, 6), rng.choice([0, 4])
    lines = []
    for _ in range(rng.randint(2, 8) * size):
        a, b = rng.randrange(size), rng.randrange(size)
        if a % groups == b % groups or rng.random() < 0.15:
            lines.append((f"n{a}", f"n{b}", round(rng.uniform(1, 9), digits)))
    return [("n0", "n1", 5), *lines]


def drawn_calls(rng, on_graph):
    number, count = f"{rng.uniform(2, 6):.1f}", rng.randint(1, 6)
    calls = [f"{name}({number})" for name in ("lt", "lq", "gq", "gt", "ceil", "floor", "mul", "add", "scale")]
    calls += ["pow(0.5)", "log()", "log(2)", "ceil(9),exp()", "ceil(9),exp(1.5)", "scale(1e9),neglog(10)"]
    calls += ["add(-4),abs()", "ceil(9),scale(10),acos()", "add(-3), gq(0)"]
    calls = [call + ",gq(0)" if "log" in call else call for call in calls]
    if on_graph:
        calls += [f"{name}({count})" for name in ("#knn", "#knnj", "#ceilnb")] * 3
        calls += ["#max()", "#min()", "#add()", "#mul()", "#tp()", "#arcmax()", "#selfrm()", "#selfmax()"]
    return ",".join(rng.sample(calls, rng.randint(1, 3)))


def drawn_input(rng, entrain, tmp_path):
    lines = drawn_lines(rng)
    form = rng.choice(["abc", "abc", "e-values", "lists", "native", "binary"])
    if form == "lists":
        kind = rng.choice(["--sif", "--etc"])
        rows = (f"{a} {'pp ' * (kind == '--sif')}{b}:{weight} n2\n" for a, b, weight in lines)
        (tmp_path / "g").write_text("".join(rows) + "alone\n")
        return ["g", kind, "--expect-values"]
    if form == "e-values":
        lines = [(a, b, f"{10 ** (-20 * weight):.3g}") for a, b, weight in lines]
    rows = ["\t".join(map(str, line)) + "\n" for line in lines]
    if form in ("native", "binary"):
        (tmp_path / "g").write_text("".join(rows))
        flags = [*rng.choice([[], ["--stream-mirror"]]), *(["--write-binary"] if form == "binary" else [])]
        entrain("-abc", "g", "-o", "matrix", "-write-tab", "tab", *flags, program="mcxload")
        return ["matrix", *rng.choice([[], ["-use-tab", "tab"]])]
    for _ in range(rng.choice([0, 2])):
        rows.insert(rng.choice([0, 1, len(rows)]), "alone\n")
    (tmp_path / "g").write_text("".join(rows))
    logarithm = [rng.choice(["--abc-neg-log", "--abc-neg-log10"])] if form == "e-values" else []
    return ["g", "--abc", *logarithm, *rng.choice([[], ["-abc-tf", drawn_calls(rng, on_graph=False)]])]


def drawn_flags(rng):
    choices = [
        ["-I", rng.choice([1.3, 1.7, 3, 5])],
        ["-tf", drawn_calls(rng, on_graph=True)],
        ["-pi", rng.choice([0.5, 2, 6])],
        ["-c", rng.choice([0.5, 1, 2.5])],
        ["-overlap", rng.choice(["cut", "keep", "split"])],
        ["-sort", rng.choice(["size", "lex", "revsize"])],
        rng.choice([["--force-connected=y"], ["-force-connected", "y"], ["--check-connected=y"]]),
        rng.choice([["-scheme", 2], ["-P", 200], ["-t", 2], ["-discard-loops", "y"], ["--show-log=n"]]),
    ]
    return [word for flag in choices if rng.random() < (0.7 if flag[0] == "-tf" else 0.3) for word in flag]


def entries_of(path):
    columns = (column.split() for column in path.read_text().split("begin")[1].split("$")[:-1])
    entries = ((column[0], *entry.split(":")) for column in columns for entry in column[1:])
    return {(column, row): float(value) for column, row, value in entries}


@pytest.mark.parametrize("seed", range(150))
def test_the_matrices_and_clusters_are_mcls(entrain, tmp_path, seed):
    rng = random.Random(seed)
    arguments = [*drawn_input(rng, entrain, tmp_path), *drawn_flags(rng), *QUIET]
    writes = rng.random() < 0.7
    for name, program in ("theirs", {"program": "mcl"}), ("ours", {}):
        matrices = ["-write-graph", f"{name}.read", "-write-graphx", f"{name}.start"] if writes else []
        entrain(*([] if program else ["mcl"]), *arguments, *matrices, "-o", name, **program)
    for ending in ("read", "start") if writes else ():
        expected = pytest.approx(entries_of(tmp_path / f"theirs.{ending}"), rel=1e-5, abs=1e-30)
        assert entries_of(tmp_path / f"ours.{ending}") == expected, arguments
    ours, theirs = (parse_clusters((tmp_path / name).read_text()) for name in ("ours", "theirs"))
    if "-sort" in arguments and "force" in str(arguments):  # mcl forgets the order once it has split a cluster
        ours, theirs = sorted(ours), sorted(theirs)
    assert ours == theirs, arguments


@pytest.mark.parametrize("flags", ["-overlap keep", "-overlap split", "-overlap keep -sort size"])
def test_a_node_between_two_clusters(entrain, flags):
    arguments = ["-", "--abc", "-o", "-", *QUIET, *flags.split()]
    paths = "a b\nb c\nc d\nd e\nv w\nw x\nx y\ny z\n"
    assert entrain("mcl", *arguments, input=paths).stdout == entrain(*arguments, input=paths, program="mcl").stdout


@pytest.mark.parametrize("flags", ["-discard-loops n", "--discard-loops=n -c 3", "-if 2"])
def test_kept_loops(entrain, generated, tmp_path, flags):
    rng = random.Random(1)
    edges = generated("families", 300).read_text()
    names = sorted({name for line in edges.splitlines() for name in line.split()[:2]})
    (tmp_path / "g").write_text(edges + "".join(f"{name}\t{name}\t{rng.uniform(1, 300)}\n" for name in names[::2]))
    arguments = ["g", "--abc", "-o", "-", *QUIET, *flags.split()]
    both = entrain("mcl", *arguments), entrain(*arguments, program="mcl")
    assert agreement(*(parse_clusters(done.stdout) for done in both)) >= 0.999


def test_every_flag_of_mcls_help_works_or_is_refused_with_a_reason(entrain, karate):
    page = (ROOT / "docs" / "mcl.md").read_text()
    ours = entrain("mcl", "-h").stdout + page.split("### Refused")[0]
    listed = "".join(entrain(flag, program="mcl").stdout for flag in ("-h", "--help"))
    for flag in set(re.findall(r"^--?[a-zA-Z][\w-]*", listed, re.MULTILINE)) - {"--help"}:
        if not re.search(rf"(?<![\w-]){flag}(?![\w-])", ours):
            assert f"`{flag}" in page.split("### Refused")[1], flag
            assert f"{flag} is not supported: " in entrain("mcl", karate, "--abc", flag, "y", code=2).stderr


@pytest.mark.parametrize(
    ("text", "flags", "remedy"),
    [
        ("a b 1e-50\nb c 1e-80\n", [], "--abc-neg-log10"),
        ("a b 1\nb c -2\n", [], "-tf 'gq(0)'"),
        ("a b 1\nb c 2\n", ["-abc-tf", "add(-1.5)"], "-tf 'gq(0)'"),
        ("a b 1e-9\nb c 2\n", ["--abc-neg-log10"], "-tf 'gq(0)'"),
    ],
)
def test_a_remedy_is_a_flag_of_this_command_and_works(entrain, text, flags, remedy):
    command = ["mcl", "-", "--abc", "-o", "-", *flags]
    assert remedy in entrain(*command, input=text, code=None).stderr
    assert "warning" not in entrain(*command, *remedy.replace("'", "").split(), input=text).stderr


def test_a_negative_weight_lasts_until_its_transform(entrain):
    command = ["-", "--abc", "-o", "-", "-tf", "mul(-1)"]
    text = "a b -5\nb c -5\na c -5\nd e -1\n"
    assert entrain("mcl", *command, input=text).stdout == entrain(*command, input=text, program="mcl").stdout


@pytest.mark.parametrize("calls", ["gq(1) add(1)", "gq()", "gq(x)", "gq(1),", "#max", "foo(1)", "rand(0.5)", "#ils()"])
def test_a_faulty_transform_is_refused(entrain, karate, calls):
    assert entrain("mcl", karate, "--abc", "-tf", calls, code=2).stderr.startswith("entrain: -tf: ")


def test_a_binary_matrix_is_its_text_and_every_cut_of_it_is_refused(entrain, tmp_path):
    matrix = "(mclheader\nmcltype matrix\ndimensions 3x3\n)\n(mcldoms\n5 70 900 $\n)\n(mclmatrix\nbegin\n"
    (tmp_path / "text").write_text(matrix + "70 900:2.5 $\n900 70 $\n)\n")
    entrain("convert", "text", "binary", program="mcx")
    command = ["cluster", "--output-format", "graphml"]
    assert entrain(*command, "binary").stdout == entrain(*command, "text").stdout
    whole = (tmp_path / "binary").read_bytes()
    for damaged in *(whole[:length] for length in range(4, len(whole), 7)), whole + b"x":
        (tmp_path / "binary").write_bytes(damaged)
        assert "damaged" in entrain(*command, "binary", code=2).stderr


def test_a_written_graph_overwrites_no_input(entrain, tmp_path):
    (tmp_path / "g").write_text("a b\n")
    assert "overwrite" in entrain("mcl", "g", "--abc", "-write-graph", "g", code=2).stderr
