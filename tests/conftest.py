import json
import re
import subprocess
import sys
from functools import cache

import pytest

import gpu_hlrp
from gpu_hlrp.backends import Hardware


@cache
def why_no_gpu():
    try:
        Hardware("cuda").open()
    except gpu_hlrp.HardwareError as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    if item.get_closest_marker("gpu") and why_no_gpu():
        if re.search(r"(?<!not )\bgpu\b", item.config.option.markexpr):
            pytest.fail(f"the GPU tests were asked for, but {why_no_gpu()}", pytrace=False)
        pytest.skip(why_no_gpu())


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
    def run(*arguments):
        command = [sys.executable, "-m", "gpu_hlrp", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


@pytest.fixture
def load(saved):
    return lambda content: gpu_hlrp.read(saved(content))
