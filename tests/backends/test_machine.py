import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import gpu_hlrp
from gpu_hlrp.backends import Hardware, machine, threads
from gpu_hlrp.backends.numpy import NumpyBackend
from gpu_hlrp.engine import exact

MB, GB = 1 << 20, 1 << 30
UNLIMITED = 9223372036854771712  # as version 1 states it
JOB = "system.slice/slurmstepd.scope/job_7"
TASK = f"{JOB}/step_0/user/task_0"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")


@pytest.fixture
def computer(monkeypatch, tmp_path):
    """One with 16 cores and 64 GB, of which this process holds 1, and with neither rlimits nor cgroups."""
    process = SimpleNamespace(cpu_affinity=lambda: list(range(16)), memory_info=lambda: SimpleNamespace(rss=GB))
    system = SimpleNamespace(Process=lambda: process, virtual_memory=lambda: SimpleNamespace(total=64 * GB))
    monkeypatch.setattr(machine, "psutil", system)
    monkeypatch.setattr(machine, "_PROC", tmp_path / "proc")
    return process


@pytest.fixture
def cgroups(computer, tmp_path):
    """Lays out a tree. A mount is its root, its folder, and its controllers, of which version 2 has none."""

    def lay_out(membership, mounts, files):
        top = tmp_path / "c groups"
        lines = ["22 1 8:1 / / rw - ext4 /dev/sda1 rw"]
        for root, folder, controllers in mounts:
            kind = f"cgroup cgroup rw,{controllers}" if controllers else "cgroup2 cgroup2 rw,nsdelegate"
            folder = (top / folder).as_posix().replace(" ", r"\040")
            lines.append(f"30 22 0:26 {root} {folder} rw,nosuid shared:4 - {kind}")
        contents = {top / name: content for name, content in files.items()}
        contents |= {tmp_path / "proc/cgroup": membership, tmp_path / "proc/mountinfo": "\n".join(lines)}
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(f"{content}\n".encode())

    return lay_out


V2 = [("/", "", "")]
V1 = [("/", "cpu", "cpu,cpuacct"), ("/", "cpuset", "cpuset"), ("/", "memory", "memory"), ("/", "unified", "")]
# The membership, the mounts, the files, and the cores and GB that they leave.
TREES = {
    "no limits, v2": ("0::/a", V2, {"a/cpu.max": "max 100000", "a/memory.max": "max"}, 16, 63),
    "no limits, v1": (
        "4:memory:/\n2:cpu,cpuacct:/", V1,
        {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000, "memory/memory.limit_in_bytes": UNLIMITED},
        16, 63,
    ),
    "a container, v2": ("0::/", V2, {"cpu.max": "150000 100000", "memory.max": 4 * GB}, 2, 3),
    "a container, v1": (
        "4:memory:/docker/a\\x2db\n2:cpu,cpuacct:/docker/a\\x2db",
        [(r"/docker/a\134x2db", "cpu", "cpu,cpuacct"), (r"/docker/a\134x2db", "memory", "memory")],
        {"cpu/cpu.cfs_quota_us": 150000, "cpu/cpu.cfs_period_us": 50000, "memory/memory.limit_in_bytes": 5 * GB},
        3, 4,
    ),
    "a limit above a container, v1": (
        "4:memory:/pod/a", [("/pod/a", "memory", "memory")],
        {"memory/memory.limit_in_bytes": UNLIMITED, "memory/memory.stat": f"rss 5\nhierarchical_memory_limit {3 * GB}"},
        16, 2,
    ),
    "Slurm, v2": (
        f"0::/{TASK}", V2,
        {f"{TASK}/memory.max": "max", f"{JOB}/step_0/memory.max": 12 * GB, f"{JOB}/memory.max": 8 * GB,
         f"{TASK}/cpu.max": "800000 100000", f"{JOB}/cpu.max": "400000 100000", f"{JOB}0/memory.max": 2 * GB},
        4, 7,
    ),
    "Slurm, v1 beside v2": (
        "4:memory:/slurm/job_7/step_0\n3:cpuset:/other\n2:cpu,cpuacct:/slurm/job_7\n0::/", V1,
        {"memory/slurm/job_7/step_0/memory.limit_in_bytes": UNLIMITED,
         "memory/slurm/job_7/memory.limit_in_bytes": 6 * GB,
         "cpu/slurm/cpu.cfs_quota_us": 500000, "cpu/slurm/cpu.cfs_period_us": 100000,
         "cpu/other/cpu.cfs_quota_us": 100000, "cpu/other/cpu.cfs_period_us": 100000},
        5, 5,
    ),
    "throttled before it is killed": ("0::/", V2, {"memory.high": 3 * GB, "memory.max": 4 * GB}, 16, 2),
    "more than there is": ("0::/", V2, {"cpu.max": "6400000 100000", "memory.max": 99 * GB}, 16, 63),
    "hardly anything": ("0::/", V2, {"cpu.max": "1000 100000", "memory.high": MB}, 1, 0),
    "another group's mount": ("0::/mine", [("/other", "", "")], {"memory.max": 2 * GB}, 16, 63),
    "outside the namespace": ("0::/../mine", V2, {"memory.max": 2 * GB}, 16, 63),
    "nonsense": ("what\n0::/", V2, {"cpu.max": "5 0", "memory.max": ""}, 16, 63),
}  # fmt: skip


@pytest.mark.parametrize("tree", TREES)
def test_the_tightest_cgroup_holds(tree, cgroups):
    *layout, cores, gigabytes = TREES[tree]
    cgroups(*layout)
    assert (machine.usable_cores(), machine.usable_memory()) == (cores, gigabytes * GB)


def test_windows_has_affinity_and_macos_has_none(computer, monkeypatch):
    assert (machine.usable_cores(), machine.usable_memory()) == (16, 63 * GB)
    del computer.cpu_affinity
    monkeypatch.setattr(os, "cpu_count", lambda: 10)
    assert machine.usable_cores() == 10


def test_the_back_ends_default_to_the_limits(cgroups, monkeypatch):
    monkeypatch.setenv("PYTEST_XDIST_WORKER_COUNT", "1")
    cgroups("0::/", V2, {"cpu.max": "300000 100000", "memory.max": 5 * GB})
    backend = Hardware("cpu").open()
    assert (backend.teams, backend.memory()) == (3, 2 * GB)
    assert Hardware("cpu", threads=8).open().teams == 8


def printed_by(program, folder):
    environment = {key: value for key, value in os.environ.items() if not key.endswith("_THREADS")}
    done = subprocess.run([sys.executable, "-c", program], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout.split()[-1])


@on_linux
@pytest.mark.parametrize(("kind", "held"), [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_what_ulimit_leaves_can_be_allocated(kind, held, tmp_path):
    program = f"""
import resource, psutil
from gpu_hlrp.backends.machine import usable_memory
limit = psutil.Process().memory_info().{held} + {200 * MB}
resource.setrlimit(resource.{kind}, (limit, resource.getrlimit(resource.{kind})[1]))
bytes(usable_memory() - {5 * MB})
print(usable_memory())
"""
    assert 190 * MB < printed_by(program, tmp_path) <= 201 * MB


@on_linux
def test_affinity_limits_the_cores(tmp_path):
    program = """
import os
from gpu_hlrp.backends.machine import usable_cores
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(usable_cores())
"""
    assert printed_by(program, tmp_path) == 1


@pytest.fixture
def network():
    return gpu_hlrp.build([[0, 0]], {"x": [1, 2], "y": [1, 2], "demand": [1, 2]}, vehicle_capacity=5)


def blas_threads():
    """Of NumPy's BLAS, which is the one that is used."""
    return min((pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"), default=None)


@pytest.mark.skipif(blas_threads() is None, reason="this BLAS cannot be told its threads")
@pytest.mark.parametrize(("before", "asked", "during"), [(4, 1, 1), (4, None, 3), (2, 3, 2)])
def test_blas_keeps_to_the_threads_and_gets_its_own_back(before, asked, during, network, cgroups):
    cgroups("0::/", V2, {"cpu.max": "300000 100000"})
    seen = []
    with threadpool_limits(before):
        gpu_hlrp.solve(
            network, "sna", "numpy", iterations=1, side=3, threads=asked, progress=lambda _: seen.append(blas_threads())
        )
        assert (seen[0], blas_threads()) == (during, before)


@pytest.mark.parametrize(("asked", "given"), [(1, 1), (None, 16), (64, 16)])
def test_highs_keeps_to_the_threads_beside_a_gpu(asked, given, network, computer, monkeypatch):
    seen, highs = [], exact.Highs
    monkeypatch.setattr(NumpyBackend, "teams", 20)
    monkeypatch.setattr(exact, "Highs", lambda program, seed, count: seen.append(count) or highs(program, seed, 1))
    gpu_hlrp.solve(network, "milp", "numpy", threads=asked, warm_up=1)
    assert seen == [given]
    assert threads.allowed_threads() == 16


@on_linux
def test_the_command_starts_no_idle_threads(tmp_path):
    """Each of BLAS's would take address space, of which `ulimit -v` may leave little."""
    program = """
import atexit, sys, psutil
from gpu_hlrp.cli import main
atexit.register(lambda: print(psutil.Process().num_threads()))
sys.argv[1:] = "instance=sun01 instance.customers=9 hardware=numpy hardware.threads=1 stop.iterations=1".split()
main()
"""
    assert printed_by(program, tmp_path) == 1
