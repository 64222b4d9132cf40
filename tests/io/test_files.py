import json
import os

import pytest
from networks import small

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.io.files import write_atomically


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding(tmp_path, encoding):
    path = tmp_path / "instance"
    path.write_bytes(json.dumps(small(), indent=1).replace('"A"', '"Köln"').replace("\n", "\r\n").encode(encoding))
    assert gpu_hlrp.read(path).customer_ids == ("Köln", "B")


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"plan\.json: no space left"):
        write_atomically(path, b"new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
