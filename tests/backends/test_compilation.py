"""Kernels are compiled once, by whoever comes first, and the cache survives what users do to it."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import pytest
from filelock import FileLock
from networks import EXAMPLE, network
from ruled_networks import ruled

from gpu_hlrp.backends import Hardware, cache
from gpu_hlrp.backends.arguments import signature_of
from gpu_hlrp.backends.base import Backend
from gpu_hlrp.backends.cache import Cache
from gpu_hlrp.backends.cpu.compiler import CpuCompiler
from gpu_hlrp.backends.cuda.cupy_kernels import kept_with_ours
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM

# Helpers must be able to import a compiler, so this one gets a file of its own.
SLOW = '''
import os, time
from dataclasses import dataclass
from gpu_hlrp.backends.compilation import Compiler

@dataclass(frozen=True)
class Slow(Compiler):
    """It logs who compiles what. A text takes until so many processes have joined in."""

    log: str
    company: int = 1

    def translate(self, kernel, signature):
        return kernel.__name__ + " " * 100_000

    def compile(self, text):
        with open(self.log, "a") as log:
            log.write(f"{os.getpid()} {text.strip()}\\n")
        end = time.monotonic() + 60
        while len({line.split()[0] for line in open(self.log)}) < self.company and time.monotonic() < end:
            time.sleep(0.01)
        return text.strip().encode()

    def load(self, built):
        return built

def one(): ...
def two(): ...
def three(): ...
'''
UNGUARDED = """
from gpu_hlrp.backends.arguments import signature_of
from gpu_hlrp.backends.compilation import Compilation, Request
import slow, sys
print("begun")
requests = [Request(kernel, signature_of(0, 0, 0)) for kernel in (slow.one, slow.two, slow.three)]
work = Compilation(slow.Slow("{log}", {company}), requests)
work.run({processes}, lambda share: None)
print(*(work.output_for(request).decode() for request in requests))
"""


@pytest.fixture
def script(tmp_path):
    def run(processes, company):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        (tmp_path / "script.py").write_text(
            text := UNGUARDED.format(log=log.as_posix(), processes=processes, company=company)
        )
        command = [sys.executable, *(["-c", text] if processes == 1 else ["script.py"])]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout == "begun\none two three\n", done.stderr
        return [line.split() for line in log.read_text().splitlines()]

    log = tmp_path / "log"
    (tmp_path / "slow.py").write_text(SLOW)
    return run


def test_helpers_share_the_work_of_a_script_with_no_main_guard(script):
    compiled = script(processes=3, company=3)
    assert sorted(name for _, name in compiled) == ["one", "three", "two"] and len({who for who, _ in compiled}) == 3


def test_runs_side_by_side_compile_each_kernel_once(script):
    with ThreadPoolExecutor(2) as pool:
        compiled = list(pool.map(lambda _: script(processes=1, company=2), range(2)))[-1]
    assert sorted(name for _, name in compiled) == ["one", "three", "two"] and len({who for who, _ in compiled}) == 2


def test_one_thread_starts_no_helper_and_a_damaged_file_is_compiled_again(script, tmp_path):
    assert len({who for who, _ in script(processes=1, company=1)}) == 1
    assert len(script(processes=1, company=1)) == 3
    (damaged,) = (file for file in (tmp_path / "cache/gpu-hlrp").iterdir() if file.read_bytes().endswith(b"two"))
    damaged.write_bytes(damaged.read_bytes()[:-1])
    assert [name for _, name in script(processes=1, company=1)[3:]] == ["two"]


def test_a_cache_that_cannot_be_written_is_still_read(tmp_path):
    for name in ("image", "home"):
        (tmp_path / name).mkdir()
    Cache(tmp_path / "image").write("kernel", b"built ahead")
    later = Cache(tmp_path / "image", tmp_path / "home")
    later.write("other", b"built now")
    assert (later.read("kernel"), later.read("other"), later.read("none")) == (b"built ahead", b"built now", None)
    assert [file.name for file in (tmp_path / "home").iterdir()] == ["other"]


def test_with_no_folder_to_write_the_cache_lasts_for_the_process(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").write_text("")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(blocked))
    monkeypatch.setattr(cache.platformdirs, "user_cache_path", lambda *_, **__: blocked / "home")
    Cache.usual().write("kernel", b"built")
    assert Cache.usual().read("kernel") == b"built" and not Cache.usual().is_lasting


def test_builds_share_the_kernels_that_no_rule_changes(load):
    def translations(document):
        class Translating(Backend):
            name = "translating"

            def bind(self, kernel, tables, state, step=0):
                texts[kernel.__name__] = CpuCompiler("", "", False).translate(kernel, signature_of(tables, state, step))

        texts, solver = {}, solver_named(PROBLEM, "eea_plus", {})
        solver.search(Task(load(document), Translating(), 1, Stop(iterations=1), float, None), solver.settings)
        return texts

    plain, under_rules = translations(network(1)), translations(ruled(10, 40, 4))
    own = {name for name in plain if plain[name] != under_rules[name]}
    of_savings = {"check_routes", "begin_routes", "join_routes", "fit_fleets"}
    assert own == {"anneal", "load_draft", "regroup", "estimate_combination", *of_savings} < set(plain)
    assert "@merged_order" in under_rules["anneal"] and "@drive" not in plain["anneal"]


@pytest.mark.slow
def test_after_compiling_ahead_a_run_compiles_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    built = cli("compile", str(EXAMPLE), "solver=sna", "hardware=cpu")
    assert "Compiling kernels" in built.stdout and str(tmp_path / "cache") in built.stdout, built.stderr
    solved = cli(str(EXAMPLE), "solver=sna", "hardware=cpu", "stop.iterations=1", "report=false")
    assert solved.returncode == 0 and "Compiling" not in solved.stdout


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("hardware=numpy", "compiles nothing"), ("seed=1", "usage"), ("solver=eae", "unknown solver")],
)
def test_compiling_ahead_names_a_wrong_argument(cli, argument, cause):
    done = cli("compile", argument)
    assert done.returncode == 2 and cause in done.stderr


def test_a_run_does_not_wait_for_a_compiler_that_has_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_PATIENCE", 0.1)
    with FileLock(tmp_path / "kernel.lock"):  # and no heartbeat
        for waits in (False, True):
            with Cache(tmp_path).claim("kernel", waits) as is_ours:
                assert is_ours == waits


def test_a_run_waits_for_a_compiler_that_is_at_work(tmp_path, monkeypatch):
    def wait():
        with files.claim("kernel", waits=True):
            return files.read("kernel")

    monkeypatch.setattr(cache, "_PATIENCE", 1.0)
    monkeypatch.setattr(cache, "_HEARTBEAT", 0.02)
    files = Cache(tmp_path)
    with ThreadPoolExecutor(1) as pool, files.claim("kernel", waits=False):
        waiting = pool.submit(wait)
        time.sleep(2.2)
        files.write("kernel", b"built")
    assert waiting.result() == b"built"


SUM_ON_THREADS = """
import numpy as np, resource, signal, sys
from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.kernel import solo_kernel

@solo_kernel
def number(item, tables, state, step):
    state[item] = item

if "full" in sys.argv:  # no file can grow
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
backend = Hardware(sys.argv[1], 2).open()
with backend.active():
    numbers = backend.xp.zeros(100, np.int64)
    backend.bind(number, 0, numbers)(100)
    print(backend.download(numbers).sum(), "compiled" if backend.compile_seconds else "found")
"""


@pytest.fixture
def summed(tmp_path):
    def run(*arguments, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        return subprocess.run([sys.executable, script, *arguments], env=environment, capture_output=True, text=True)

    pytest.importorskip("resource")
    (script := tmp_path / "script.py").write_text(SUM_ON_THREADS)
    return run


@pytest.mark.parametrize("hardware", ["cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def test_all_that_is_compiled_lies_in_our_cache_and_no_damage_to_it_stops_a_run(summed, tmp_path, hardware):
    def outcome():
        done = summed(hardware)
        assert done.returncode == 0, done.stderr
        return done.stdout.split()[:2]

    assert (outcome(), outcome()) == (["4950", "compiled"], ["4950", "found"])
    files = [file for file in (tmp_path / "cache").rglob("*") if file.is_file()]
    assert {file.parent.name for file in files} == {"gpu-hlrp"}
    for number, file in enumerate(files):
        content = file.read_bytes()
        file.write_bytes(content[: len(content) // 2] + b"\xa5" * (number % 2 * len(content) // 2))
    assert outcome() == ["4950", "compiled"]


@pytest.mark.gpu
def test_a_card_loads_its_kernels_from_a_folder_that_it_does_not_write(tmp_path, monkeypatch):
    from gpu_hlrp.backends import compiled

    for name in ("image", "home"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(compiled, "_loaded_by", lambda _: {})
    monkeypatch.setattr(Cache, "usual", lambda: Cache(tmp_path / "image"))
    assert Hardware("cuda").open().compile_seconds
    monkeypatch.setattr(Cache, "usual", lambda: Cache(tmp_path / "image", tmp_path / "home"))
    monkeypatch.setattr("gpu_hlrp.backends.cuda.compiler.compiled", None)
    assert not Hardware("cuda").open().compile_seconds and not list((tmp_path / "home").iterdir())


@pytest.mark.parametrize("has_a_folder", [True, False])
def test_a_full_disk_does_not_stop_a_run(summed, tmp_path, has_a_folder):
    (blocked := tmp_path / "file").write_text("")
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(blocked))
    done = summed("cpu", "full", **{} if has_a_folder else nowhere)
    assert done.stdout.split()[:2] == ["4950", "compiled"], done.stderr


@pytest.mark.parametrize("variable", [{"NUMBA_CPU_NAME": "skylak"}, {"NUMBA_CPU_FEATURES": "+avx3"}])
def test_a_misspelt_processor_is_named(summed, variable):
    ((name, value),) = variable.items()
    assert f"HardwareError: {name}={value} names no 64-bit processor" in summed("cpu", **variable).stderr


def test_a_processor_that_all_can_stand_in_for_is_taken(summed):
    assert summed("cpu", NUMBA_CPU_NAME="generic").stdout.startswith("4950")


def test_cupys_own_kernels_are_kept_with_ours_and_their_time_is_counted(tmp_path, monkeypatch):
    def use(name):
        if (built := cupy._kernel_cache_backend.load(name)) is None:
            cupy._kernel_cache_backend.save(name, built := name.encode(), "source")
        return built

    theirs, seconds = {}, []
    usual = SimpleNamespace(load=theirs.get, save=lambda name, built, _: theirs.update({name: built}))
    cupy = SimpleNamespace(_kernel_cache_backend=usual)
    cupy._set_kernel_cache_backend = partial(setattr, cupy, "_kernel_cache_backend")
    monkeypatch.setattr(Cache, "usual", lambda: Cache(tmp_path))
    for _ in range(2):
        with kept_with_ours(cupy, seconds.append):
            assert use("fill") == b"fill"
    use("the user's")
    assert len(seconds) == 1 and list(theirs) == ["the user's"] and Cache(tmp_path).read("cupy.fill") == b"fill"
