"""Writes the scenario's keys into conf/config.yaml. Run it after declaring a key.

Hydra takes only the keys that the file has, and `--help` lists them from it, since the declarations import NumPy.
"""

import re

from gpu_hlrp.conf_folder import CONF
from gpu_hlrp.network.model.instance.network import SETTINGS
from gpu_hlrp.network.model.instance.scenario import Scenario
from gpu_hlrp.network.model.instance.vehicle import VEHICLE_KEYS

REMARKS = {
    "flow_scale": "multiplies every flow, supply and demand",
    "force_open": "a hub's id, or several as [A,B]",
    **{key.setting: "for every type of vehicle" for key in VEHICLE_KEYS},
    **{name: "true or false" for name, key in SETTINGS.items() if key.kind is bool},
}

if __name__ == "__main__":
    keys = Scenario.__struct_fields__
    lines = "".join(f"  {key}: null{f'  # {REMARKS[key]}' if key in REMARKS else ''}\n" for key in keys)
    config = CONF / "config.yaml"
    text = re.sub(r"(?m)^(scenario:.*\n)(?:  .*\n)*", lambda found: found[1] + lines, config.read_text("utf-8"))
    config.write_text(text, "utf-8")
