import gc
import json
import re
from functools import cache, partial

import pytest
from commands import gpu_hlrp_in, share_of_cores

import gpu_hlrp
from gpu_hlrp import backends
from gpu_hlrp.backends import Hardware

gc.set_threshold(50_000)  # as the command does

WITH_FURTHER_TOOLS = "test_imports.py", "test_pages.py", "test_vrplib.py", "test_wheel.py"  # none has a test for a card


@cache
def why_no_gpu():
    try:
        Hardware("cuda").open()
    except gpu_hlrp.HardwareError as error:
        return str(error)
    return None


def pytest_ignore_collect(collection_path, config):
    """A host with a card may lack the tools that other tests import."""
    needs_a_card = re.fullmatch(r"gpu( and .*)?", config.option.markexpr)
    return (needs_a_card and collection_path.name in WITH_FURTHER_TOOLS) or None


def pytest_runtest_setup(item):
    if item.get_closest_marker("gpu") and why_no_gpu():
        if re.search(r"(?<!not )\bgpu\b", item.config.option.markexpr):
            pytest.fail(f"the GPU tests were asked for, but {why_no_gpu()}", pytrace=False)
        pytest.skip(why_no_gpu())


@pytest.fixture(autouse=True)
def share_of_the_cores(monkeypatch):
    """Threads that wait for each other waste the time of other workers. A test that needs several asks for them."""
    monkeypatch.setattr(backends, "usable_cores", share_of_cores)


@pytest.fixture(params=["numpy", "cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def hardware(request):
    return request.param


@pytest.fixture
def saved(tmp_path):
    """Saves a document, or text, and gives its path."""

    def save(content, name="instance.json"):
        path = tmp_path / name
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return path

    return save


@pytest.fixture
def cli(tmp_path):
    return partial(gpu_hlrp_in, tmp_path)


@pytest.fixture
def load(saved):
    return lambda content: gpu_hlrp.read(saved(content))
