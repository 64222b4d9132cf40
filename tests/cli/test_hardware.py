import re

import pytest

from gpu_hlrp.cli import hardware


@pytest.fixture
def report(monkeypatch, capsys):
    monkeypatch.setattr(hardware, "_SECONDS", 0.01)
    return lambda: (hardware.hardware([]), capsys.readouterr().out)


def test_the_report_has_versions_and_a_row_for_each_back_end(report):
    status, text = report()
    assert status == 0 and re.search(r"numba \d", text) and "NVIDIA driver:" in text
    assert all(re.search(rf"^{name} +the same +[\d,]+ +[\d,]+$", text, re.M) for name in ("numpy", "cpu"))
    assert "cuda cannot be used: " in text or re.search(r"^cuda.* the same", text, re.M)


def test_a_back_end_that_disagrees_is_named(report, monkeypatch):
    monkeypatch.setattr(hardware, "_plans", lambda _, one: one.name)
    monkeypatch.setattr(hardware, "_proposals_a_second", lambda *_: 1)
    status, text = report()
    assert status == 1 and re.search(r"^cpu +DIFFERENT", text, re.M)


def test_it_takes_no_arguments(cli):
    done = cli("hardware", "now")
    assert done.returncode == 2 and "usage: gpu-hlrp hardware" in done.stderr
