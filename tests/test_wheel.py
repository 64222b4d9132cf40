import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder
from networks import ROOT


def test_a_wheel_carries_its_settings_and_runs_from_any_folder(tmp_path):
    with zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/gpu_hlrp/py.typed").exists()
    program = "import gpu_hlrp.cli, gpu_hlrp.conf_folder as c; print(c.CONF); gpu_hlrp.cli.main()"
    arguments = ["instance=sun01", "instance.customers=9", "hardware=numpy", "stop.iterations=1"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and done.stdout.startswith(str(tmp_path.resolve() / "site" / "gpu_hlrp" / "conf"))
