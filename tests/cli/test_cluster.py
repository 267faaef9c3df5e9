import gzip
import json
import os
import pty
import re
import resource
import signal
import subprocess
import zlib

import igraph
import pytest

from bench.graphs import ROOT, manifest
from bench.measure import ENTRAIN


def test_labels_and_summary(entrain, karate, tmp_path):
    done = entrain("cluster", karate, "-m", "mcl", "--summary", "s.json")
    header, *rows = (line.split("\t") for line in done.stdout.splitlines())
    edges = [line.split() for line in karate.read_text().splitlines() if not line.startswith("#")]
    assert header == ["node", "cluster"]
    assert [name for name, _ in rows] == list(dict.fromkeys(name for edge in edges for name in edge))
    assert re.fullmatch(r"entrain: read as .*\nentrain: 2 clusters .* on cpu .* s, .* MB\n", done.stderr)

    summary = json.loads((tmp_path / "s.json").read_text())
    expected = {"nodes": 34, "edges": 78, "components": 1, "clusters": 2, "converged": True, "backend": "cpu"}
    assert expected.items() <= summary.items()
    assert summary["options"]["inflation"] == 2
    labels = [int(label) for _, label in rows]
    assert summary["modularity"] == pytest.approx(igraph.Graph.TupleList(edges).modularity(labels))


def test_same_bytes_for_any_thread_count(entrain, generated):
    graph = generated("social", 3000)
    assert len({entrain("cluster", graph, "-m", "mcl", "-t", threads).stdout for threads in (1, 2, 7)}) == 1


def test_gzip_members_from_a_pipe(entrain, generated):
    graph = generated("families", 3000)
    content = graph.read_bytes()
    packed = b"".join(gzip.compress(part) for part in (content[:1001], b"", content[1001:], b""))
    piped = subprocess.run([ENTRAIN, "cluster", "-", "-q"], input=packed, capture_output=True, check=True)
    assert piped.stdout.decode() == entrain("cluster", graph).stdout
    assert piped.stderr == b""


def test_gzip_headers_may_lie_anywhere_and_zeros_may_follow(entrain, tmp_path):
    plain = gzip.compress(b"b c\n", mtime=0)
    header = plain[:3] + b"\x1e" + plain[4:10] + b"\x06\x00BC\x02\x00xx" + b"name\0comment\0"
    with_every_field = header + zlib.crc32(header).to_bytes(4, "little")[:2] + plain[10:]
    first = gzip.compress(b"a b\n", mtime=0)
    for before_the_read_ends in range(len(header) + 4):
        name = b"x" * ((1 << 18) - before_the_read_ends - len(first) - 1) + b"\0"
        packed = first[:3] + b"\x08" + first[4:10] + name + first[10:] + with_every_field + bytes(700)
        assert gzip.decompress(packed) == b"a b\nb c\n"
        (tmp_path / "g").write_bytes(packed)
        assert json.loads(entrain("info", "g", "--json").stdout)["edges"] == 2


def test_info_gives_the_manifests_counts(entrain, data):
    rows = [
        row for row in manifest().values() if row["format"] in ("abc", "snap", "edgelist", "edgelist-header", "mci")
    ]
    assert len(rows) > 15
    for row in rows:
        for prefix, flags in ("", []), ("lcc_", ["--largest-component"]):
            facts = json.loads(entrain("info", data / row["path"], "--json", *flags).stdout)
            assert (facts["nodes"], facts["edges"]) == (int(row[prefix + "nodes"]), int(row[prefix + "edges"])), row


WHOLE = gzip.compress(b"".join(b"n%d\tn%d\n" % (n, n * 7 % 1000) for n in range(1000)), mtime=0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "g: can't be read"),
        (b"", "g: the file is empty"),
        (WHOLE[: len(WHOLE) // 2], "g: the gzip data is truncated"),
        (WHOLE[:-3], "g: the gzip data is truncated"),
        (WHOLE[:5], "g: the gzip data is truncated"),
        (WHOLE[:-8] + bytes(8), "g: the gzip data is damaged"),
        (WHOLE + bytes(9) + b"x", "g: other bytes follow"),
        (b"PAR1\x15\x04\x15\x10", "pandas.read_parquet"),
        (b"\x89HDF\r\n\x1a\n\0", "anndata.read_h5ad"),
        (b"a b 1\nb c NaN\n", "g:2: the weight 'NaN'"),
        (b"a b 1\nb c \x1b[2J\n", "g:2: the weight '\\x1b[2J'"),
    ],
    ids=[
        "missing",
        "empty",
        "half",
        "no checksum",
        "no header",
        "bad checksum",
        "junk",
        "parquet",
        "hdf5",
        "nan",
        "escape",
    ],
)
def test_bad_input_leaves_the_output_alone(entrain, tmp_path, content, message):
    if content is not None:
        (tmp_path / "g").write_bytes(content)
    (tmp_path / "out").write_text("precious")
    done = entrain("cluster", "g", "-o", "out", code=2)
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert (tmp_path / "out").read_text() == "precious"
    assert {path.name for path in tmp_path.iterdir()} <= {"g", "out"}


@pytest.mark.parametrize("flag", ["-o", "--summary"])
def test_outputs_are_checked_before_the_graph_is_read(entrain, tmp_path, flag):
    assert "no/out: can't be written" in entrain("cluster", "missing", flag, "no/out", code=2).stderr
    (tmp_path / "g").write_text("a b\n")
    assert "overwrite" in entrain("cluster", "g", flag, "./g", code=2).stderr


@pytest.mark.parametrize("flags", ["-I 0.5", "-I two", "--threads -1", "--scheme 1.5", "--method x", "--nonsense"])
def test_bad_usage(entrain, karate, flags):
    assert flags.split()[-1] in entrain("cluster", karate, *flags.split(), code=2).stderr


def test_a_full_disk_leaves_the_output_alone(entrain, karate, tmp_path):
    (tmp_path / "out").write_text("precious")
    entrain(
        "cluster", karate, "-o", "out", code=3, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9, 9))
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_a_huge_star_is_refused(entrain, tmp_path):
    (tmp_path / "g").write_text("".join(f"hub\t{leaf}\n" for leaf in range(1_000_000)))
    assert "1,000,000 neighbours" in entrain("cluster", "g", "-m", "mcl", code=3).stderr


def test_progress_shows_on_a_terminal_and_ctrl_c_leaves_nothing(generated, tmp_path):
    screen, terminal = pty.openpty()
    command = [ENTRAIN, "cluster", generated("social", 20000), "-m", "mcl", "-o", tmp_path / "out"]
    with subprocess.Popen(command, stderr=terminal) as job:
        os.close(terminal)
        shown = b""
        while b"iteration 1" not in shown:
            shown += os.read(screen, 1000)
        job.send_signal(signal.SIGINT)
    os.close(screen)
    assert job.returncode == -signal.SIGINT
    assert list(tmp_path.iterdir()) == []


def test_the_option_page_is_current(entrain):
    assert (ROOT / "docs" / "options.md").read_text() == entrain("options").stdout
