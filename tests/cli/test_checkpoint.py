import os
import pty
import random
import resource
import shutil
import subprocess
import time

import pytest

from bench.measure import ENTRAIN

KEEPING = ["--checkpoint", "kept", "--output-format", "json", "-o", "out"]


def states(tmp_path):
    """Unfinished runs have a stage's name after the inflation."""
    return {path: path.stat().st_mtime_ns for path in tmp_path.glob("kept/*-*-*.checkpoint")}


def killed_after_a_save(tmp_path, arguments, delay=0.0):
    """False if the run ended first."""
    with subprocess.Popen([ENTRAIN, *map(str, arguments)], cwd=tmp_path, stderr=subprocess.PIPE) as job:
        before = None
        while job.poll() is None:
            try:
                now = states(tmp_path)
            except FileNotFoundError:
                continue
            if before is not None and now and now != before:
                time.sleep(delay)
                job.kill()
            before = now
            time.sleep(0.002)
        assert job.stderr.read() == b""
        assert job.returncode in (0, -9)
        return job.returncode != 0


@pytest.fixture
def interrupted(generated, tmp_path):
    command = ["cluster", generated("social", 3000), "-m", "mcl", "-q", "-t", 1, *KEEPING]
    assert killed_after_a_save(tmp_path, command)
    return command


@pytest.mark.parametrize(
    ("graph", "form"),
    [
        (("social", 3000), "mcl"),
        (("families", 20000), "mcl --memory 55M"),
        (("social", 1500), "mcl -I 1.8,2.5"),
        (("social", 60000), "mlrmcl --depth 1 --balance 0.5"),
        (("families", 20000), "rsgc"),
        (("social", 10000), "ocr-hk"),
    ],
    ids=str,
)
def test_killed_runs_end_in_the_same_bytes(entrain, generated, tmp_path, graph, form):
    command = ["cluster", generated(*graph), "-m", *form.split(), "-q", "--backend", "cpu", "--output-format", "json"]
    entrain(*command, "-o", "whole-{inflation}")
    rng = random.Random(form)
    command += ["--checkpoint", "kept", "-o", "resumed-{inflation}"]
    kills = 0
    while kills < 3 and killed_after_a_save(tmp_path, [*command, "-t", 1], rng.choice([0, rng.uniform(0, 0.1)])):
        kills += 1
    assert kills > 0
    entrain(*command, "-t", 2)
    for whole in tmp_path.glob("whole-*"):
        assert whole.with_name(whole.name.replace("whole", "resumed")).read_text() == whole.read_text()
    assert not states(tmp_path)


def test_a_resumed_run_skips_the_steps_that_were_saved(entrain, interrupted, tmp_path):
    screen, terminal = pty.openpty()
    command = [word for word in map(str, interrupted) if word != "-q"]
    subprocess.run([ENTRAIN, *command], cwd=tmp_path, stderr=terminal, check=True)
    shown = os.read(screen, 1 << 16).decode()
    assert "resuming" in shown
    assert "iteration 1:" not in shown

    [result] = tmp_path.glob("kept/*")
    before = result.stat().st_mtime_ns, (tmp_path / "out").read_text()
    entrain(*interrupted)
    assert (result.stat().st_mtime_ns, (tmp_path / "out").read_text()) == before


def test_a_damaged_checkpoint_is_never_used(entrain, interrupted, tmp_path):
    [state] = states(tmp_path)
    good = state.read_bytes()
    expected = entrain(*interrupted[:-6], "--output-format", "json").stdout
    middle = len(good) // 2
    flipped = good[:middle] + bytes([good[middle] ^ 1]) + good[middle + 1 :]
    for damaged in flipped, good[:middle], good.replace(b"checkpoint 1", b"checkpoint 2", 1):
        shutil.rmtree(tmp_path / "kept")
        state.parent.mkdir()
        state.write_bytes(damaged)
        assert "damaged" in entrain(*interrupted, "-t", 2).stderr
        assert (tmp_path / "out").read_text() == expected


def test_another_runs_checkpoint_is_neither_used_nor_lost(entrain, karate, tmp_path):
    (tmp_path / "other").write_text(karate.read_text() + "1\t34\n")
    entrain("cluster", karate, "-m", "mcl", *KEEPING)
    [first] = tmp_path.glob("kept/*")
    for graph, *options in (["other"], [karate, "--select", 3], [karate, "--backend", "reference"]):
        command = ["cluster", graph, "-m", "mcl", *options]
        assert "starting afresh" in entrain(*command, *KEEPING).stderr
        assert (tmp_path / "out").read_text() == entrain(*command, "--output-format", "json").stdout
    assert entrain("cluster", karate, "-m", "mcl", "-I", 6, "--checkpoint", "kept").stdout == (
        entrain("cluster", karate, "-m", "mcl", "-I", 6).stdout
    )
    for path in set(tmp_path.glob("kept/*")) - {first}:
        shutil.copy(first, path)
    assert "not used" in entrain(*command, *KEEPING).stderr
    assert "warning" not in entrain("cluster", karate, "-m", "mcl", "-t", 3, "--memory", "1G", *KEEPING).stderr


def test_a_full_disk_costs_only_the_checkpoint(entrain, interrupted, tmp_path):
    command = [*interrupted[:-6], "--output-format", "json"]
    done = entrain(
        *command, "--checkpoint", "kept", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))
    )
    assert "can't be written" in done.stderr
    assert done.stdout == entrain(*command, "-t", 2).stdout
    assert not list(tmp_path.glob("kept/*.partial"))
    assert states(tmp_path)


def test_a_folder_that_cannot_be_made_is_refused(entrain, karate):
    assert "can't hold checkpoints" in entrain("cluster", karate, "--checkpoint", karate / "under", code=2).stderr
