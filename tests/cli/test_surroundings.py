"""Containers, control groups and shared folders."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from bench.measure import ENTRAIN
from bench.server import wait_for


@pytest.fixture
def contained(entrain):
    """Runs a script as root of new namespaces, with the command as $0."""
    if entrain("-rmpf", "true", program="unshare", code=None).returncode != 0:
        pytest.skip("this machine allows no namespaces")
    return lambda script, *words, **options: entrain(
        "-rm", "sh", "-ec", script, ENTRAIN, *words, program="unshare", **options
    )


@pytest.mark.parametrize("folder", ["writable", "read-only"])
def test_a_bind_mounted_output(contained, entrain, karate, tmp_path, folder):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "out").touch()
    (tmp_path / "real").write_text("old\n" * 1000)
    closing = "mount --bind in in; mount -o remount,bind,ro in;" if folder == "read-only" else ""
    contained(closing + 'mount --bind real in/out; TMPDIR=. "$0" cluster "$1" -o in/out', karate)
    assert (tmp_path / "real").read_text() == entrain("cluster", karate).stdout
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["in", "out", "real"]


@pytest.mark.skipif(os.geteuid() != 0, reason="it takes root to make another user's file")
def test_another_users_output_in_a_sticky_folder(entrain, karate, tmp_path):
    (output := tmp_path / "shared" / "out").parent.mkdir()
    output.touch()
    for path, mode in ((output, 0o666), (output.parent, 0o1777)):
        path.chmod(mode)
        os.chown(path, 12345, 12345)
    entrain("--bounding-set=-all", "--inh-caps=-all", ENTRAIN, "cluster", karate, "-o", output, program="setpriv")
    assert (output.read_text(), output.stat().st_uid) == (entrain("cluster", karate).stdout, 12345)
    assert os.listdir(output.parent) == ["out"]


@pytest.mark.parametrize("name", ["/proc/self/fd/1", "/proc/thread-self/fd/1", "/dev/fd/1", "/dev/./stdout", "link"])
def test_a_log_behind_standard_output_is_added_to(entrain, karate, tmp_path, name):
    (tmp_path / "link").symlink_to("/dev/stdout")
    script = '{ echo before; "$0" cluster "$1" -o "$2"; echo after; } >>log'
    entrain("-ec", script, ENTRAIN, karate, name, program="sh")
    assert (tmp_path / "log").read_text() == f"before\n{entrain('cluster', karate).stdout}after\n"


def test_an_output_is_synced_before_it_is_renamed(entrain, karate):
    calls = entrain("-e", "fsync,/^rename", ENTRAIN, "cluster", karate, "-q", "-o", "out", program="strace").stderr
    assert [line[:5] for line in calls.splitlines()[:2]] == ["fsync", "renam"]


@pytest.mark.usefixtures("contained")
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_containers_first_process_can_be_stopped(tmp_path, stop):
    os.mkfifo(tmp_path / "g")
    command = ["unshare", "-rpf", "--kill-child", ENTRAIN, "cluster", "g"]
    with subprocess.Popen(command, cwd=tmp_path) as outer, open(tmp_path / "g", "w"):
        child = wait_for(Path(f"/proc/{outer.pid}/task/{outer.pid}/children").read_text)
        os.kill(int(child), stop)
        assert outer.wait(60) == 128 + stop


@pytest.mark.parametrize(
    "files",
    [
        {"memory.max": "max", "memory.high": 30 << 20},
        {"memory.max": 1030 << 20, "memory.stat": f"anon {100 << 20} file {950 << 20} shmem {900 << 20}"},
        {"memory.limit_in_bytes": 1030 << 20, "memory.stat": f"shmem 9 total_rss 0 total_shmem {1000 << 20}"},
    ],
)
def test_the_limits_of_a_control_group(contained, files):
    script = "mount -t tmpfs none /sys/fs/cgroup; mkdir /sys/fs/cgroup/memory;"
    script += "".join(
        f"echo {text} | tee /sys/fs/cgroup/{name} >/sys/fs/cgroup/memory/{name};" for name, text in files.items()
    )
    script += '"$0" serve --port 0 2>log & until grep listening log; do sleep 0.05; done; kill $!'
    assert "within 27.0 MB" in contained(script).stdout
