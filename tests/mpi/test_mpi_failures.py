"""A fault gets one message and one exit code, whichever ranks see it, and leaves no file."""

import os
import re

import pytest

from bench.mpi import ENTRAIN_MPI


def message(done):
    """Without what mpirun adds."""
    lines = [line for line in done.stderr.splitlines() if line.startswith("entrain") and "read as" not in line]
    assert len(lines) == 1, done.stderr
    assert done.stdout == ""
    return lines[0]


@pytest.mark.parametrize(
    "arguments",
    [
        ["absent.abc"],
        ["empty.abc"],
        ["late.abc", "-o", "out"],
        ["late.abc", "-o", "absent/out"],
        ["late.abc", "-o", "late.abc"],
        ["late.abc", "--scheme", 8],
        ["heavy.abc", "--repeats", "sum"],
    ],
    ids=lambda arguments: " ".join(map(str, arguments)),
)
def test_the_main_commands_messages(entrain, on_ranks, tmp_path, arguments):
    (tmp_path / "empty.abc").write_text("")
    (tmp_path / "heavy.abc").write_text("a\tb\t3e38\nb\ta\t3e38\n")
    # By then every rank has been sent edges.
    (tmp_path / "late.abc").write_text("".join(f"{node}\t{node + 1}\t1\n" for node in range(200000)) + "a\tb\t-1\n")
    expected = entrain("cluster", "-m", "mcl", *arguments, code=2)
    assert message(on_ranks(3, *arguments, code=2)) == message(expected)
    assert sorted(os.listdir(tmp_path)) == ["empty.abc", "heavy.abc", "late.abc"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "GRAPH is required"),
        (["g", "h"], "is a second"),
        (["g", "--wrong"], "is not an option"),
        (["g", "-I"], "--inflation needs a value"),
        (["g", "-I", "1.4,2"], "one number for --inflation"),
        (["g", "-m", "rmcl"], "only --method mcl"),
        (["g", "--report", "r.html"], "--report is an option of `entrain cluster` only"),
    ],
)
def test_what_it_does_not_take(on_ranks, arguments, words):
    assert words in message(on_ranks(1, *arguments, code=2))


def test_a_bad_option_on_the_last_rank_only(mpirun, karate):
    done = mpirun("-np", 3, ENTRAIN_MPI, karate, ":", "-np", 1, ENTRAIN_MPI, karate, "--scheme", 0, code=2)
    assert "--scheme must be" in message(done)


@pytest.mark.parametrize("output_format", ["labels", "graphml"])
def test_a_full_disk(on_ranks, generated, output_format):
    options = ["-q", "--max-iterations", 30, "-I", 6, "--output-format", output_format, "-o", "/dev/full"]
    assert "/dev/full" in message(on_ranks(3, generated("families", 1000), *options, code=3))


@pytest.mark.parametrize("size", ["10M", "100M"])
def test_too_small_a_budget(on_ranks, tmp_path, size):
    (tmp_path / "star.abc").write_text("".join(f"hub\t{leaf}\n" for leaf in range(400000)))
    done = on_ranks(2, "star.abc", "-q", "-o", "out", "--memory", size, code=3)
    assert "raise --memory" in done.stderr
    assert os.listdir(tmp_path) == ["star.abc"]


def test_a_limit_on_the_address_space_leaves_the_machine_divided(mpirun, tmp_path):
    (tmp_path / "g.abc").write_text("".join(f"hub\t{leaf}\n" for leaf in range(1000000)))
    limited = ["bash", "-c", 'ulimit -v 10000000000; exec "$@"', "bash", ENTRAIN_MPI, "g.abc", "-t", 1, "-q"]
    allowed = re.search(r"the ([\d.]+) GB that rank", message(mpirun("-np", 4, *limited, code=3)))
    assert float(allowed[1]) * 2**30 < os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 3
    assert os.listdir(tmp_path) == ["g.abc"]


@pytest.mark.usefixtures("mpirun")
def test_help_and_version_need_no_launcher(entrain):
    text = entrain("--help", program=ENTRAIN_MPI).stdout
    assert "--weight-column" in text
    assert "--select" in text
    assert "--balance" not in text
    assert entrain("--version", program=ENTRAIN_MPI).stdout.split()[1] == entrain("--version").stdout.split()[1]
