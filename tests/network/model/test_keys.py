"""A key is declared once. These tests declare new ones, in a copy of the package, and see all else follow."""

import json
import shutil
import subprocess
import sys
from dataclasses import fields

import pytest
from networks import ROOT, on_a_line
from spreadsheets import as_csv, plain_tables, with_cells

from gpu_hlrp.conf_folder import defaults_of
from gpu_hlrp.engine.study import Study
from gpu_hlrp.network import SOLVERS
from gpu_hlrp.network.model.instance.groups import GROUP_KEYS
from gpu_hlrp.network.model.instance.hubs import HUB_KEYS, Hubs
from gpu_hlrp.network.model.instance.network import NETWORK_KEYS, Network
from gpu_hlrp.network.model.instance.scenario import Scenario
from gpu_hlrp.network.model.instance.vehicle import VEHICLE_KEYS, Vehicle
from gpu_hlrp.network.model.refusals import HONOURED

DECLARATIONS = {
    "vehicle.py": [
        'max_wait: Annotated[float, Key(Positive, TIME, "patience")] = math.inf',
        "is_hired: Annotated[bool, Key(bool)] = False",
    ],
    "hubs.py": ['toll: Annotated[np.ndarray | None, Key(Amount, MONEY, default=0.0, setting="hub_toll")] = None'],
    "network.py": [
        'empties: Annotated[np.ndarray | None, Per("customer"), Key(Amount, LOAD, "leergut")] = None',
        "sorting_time: Annotated[float, Key(Amount, TIME)] = 0.0",
    ],
}
STATED = on_a_line({"empties": 4}, hub={"toll": 7}, max_wait=0.5, is_hired=True) | {"sorting_time": 1.5}
VALUES = "[one.vehicle.max_wait, one.vehicle.is_hired, one.hubs.toll.tolist(), one.empties[0], one.sorting_time]"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in the copy."""
    root = tmp_path_factory.mktemp("copy")
    for folder in "gpu_hlrp", "conf":
        shutil.copytree(ROOT / folder, root / folder)
    for name, lines in DECLARATIONS.items():
        file, end = root / "gpu_hlrp/network/model/instance" / name, "    # fmt: on\n"
        file.write_text(file.read_text("utf-8").replace(end, "".join(f"    {one}\n" for one in lines) + end), "utf-8")

    def run(*arguments):
        return subprocess.run([sys.executable, *map(str, arguments)], cwd=root, capture_output=True, encoding="utf-8")

    assert not run("-c", (ROOT / "scripts/scenario_keys.py").read_text("utf-8")).stderr
    return run


def printed(python, program, *paths):
    done = python("-c", f"import json, sys, numpy, gpu_hlrp\npaths = sys.argv[1:]\n{program}", *paths)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_new_keys_are_read_from_json_and_written_in_every_form(python, saved, tmp_path):
    program = f"""
for path in paths[1:]:
    gpu_hlrp.read(paths[0]).write(path)
for one in map(gpu_hlrp.read, paths):
    print(json.dumps({VALUES}))"""
    copies = tmp_path / "copy.json", tmp_path / "copy.xlsx", tmp_path / "copy"
    assert printed(python, program, saved(STATED), *copies) == [[0.5, True, [7], 4, 1.5]] * 4


def test_tables_and_build_take_their_everyday_names_and_units(python, tmp_path):
    tables = with_cells(plain_tables(flows=None), "customers", "Leergut", 4, "", "")
    tables = with_cells(with_cells(tables, "customers", "demand", 1, 1, 1), "hubs", "toll", 7, "")
    tables["settings"] += [["Patience (min)", 30], ["is_hired", "yes"], ["hub_toll", 2], ["sorting_time", "1:30"]]
    program = f"""
hubs, customers = dict(x=[0, 1], y=[0, 0], toll=[7, None]), dict(x=[2], y=[0], demand=[1], leergut=[4])
vehicles = dict(capacity=[9], max_wait_min=[30], is_hired=[True])
built = gpu_hlrp.build(hubs, customers, vehicles=vehicles, hub_toll=2, sorting_time_min=90)
for one in gpu_hlrp.read(paths[0]), built:
    print(json.dumps({VALUES}))"""
    assert printed(python, program, as_csv(tmp_path / "in", tables)) == [[0.5, True, [7, 2], 4, 1.5]] * 2


def test_their_kinds_are_checked(python, saved, tmp_path):
    tables = plain_tables()
    tables["settings"].append(["max_wait", 0])
    for path, fault in [
        (saved(on_a_line(max_wait=0)), "vehicle.max_wait: expected a number > 0"),
        (as_csv(tmp_path / "in", tables), "row 3, column value: max_wait must be above 0"),
    ]:
        assert fault in python("-c", "import gpu_hlrp, sys; gpu_hlrp.read(sys.argv[1])", path).stderr


def test_scenarios_and_subsets_carry_them(python, saved):
    program = f"""
one = gpu_hlrp.read(paths[0]).what_if(max_wait=2, is_hired=False, hub_toll=3, flow_scale=2, sorting_time=1)
print(json.dumps({VALUES}))
print(json.dumps(numpy.nan_to_num(one.subset(numpy.array([1, 0])).empties).tolist()))"""
    assert printed(python, program, saved(STATED)) == [[2, False, [3], 8, 1], [0, 8]]


def test_the_command_offers_them(python, saved, tmp_path):
    assert all(key in python("-m", "gpu_hlrp", "--help").stdout for key in ("max_wait", "hub_toll"))
    done = python("-m", "gpu_hlrp", saved(on_a_line()), "scenario.max_wait=2", f"output={tmp_path / 'out'}")
    assert done.returncode == 2 and done.stderr.endswith("solver=eea_plus cannot honour max_wait\n")


def test_every_solver_refuses_them_by_name(python, saved):
    program = f"""
one = gpu_hlrp.read(paths[0])
for solver in {[*SOLVERS, None]}:
    try:
        gpu_hlrp.solve(one, solver, "numpy", iterations=1) if solver else gpu_hlrp.Evaluator(one)
    except gpu_hlrp.InputError as error:
        print(json.dumps(str(error)))"""
    assert printed(python, program, saved(STATED)) == [
        f"{who} cannot honour max_wait, is_hired, hub_toll, empties, sorting_time"
        for who in (*(f"solver={solver}" for solver in SOLVERS), "Evaluator")
    ]


def test_the_config_has_the_scenarios_keys():
    assert tuple(defaults_of("", "config")["scenario"]) == Scenario.__struct_fields__, "run scripts/scenario_keys.py"


def test_solvers_list_only_keys_that_exist():
    declared = {key.setting or key.name for key in (*VEHICLE_KEYS, *HUB_KEYS, *NETWORK_KEYS, *GROUP_KEYS)}
    assert set(HONOURED) == {*SOLVERS, "Evaluator"}
    structures = {"vehicles", "window", "pickup_window", "delivery_window", "line_haul", "overnight", "periods"}
    structures |= {"sources", "trunk", "sizes", "coverage"}
    assert set().union(*HONOURED.values()) - declared == structures


def test_no_field_escapes_the_refusals_for_lack_of_a_declaration():
    own = {field.name for field in fields(Network)} - {field.name for field in fields(Study)}
    structure = {"name", "hubs", "customer_ids", "geometry", "vehicles", "flows", "vrplib_depots", "vrplib_fleet"}
    refused_by_hand = {"windows", "allowed_types", "fleet_sizes", "line_haul", "overnight", "periods"}
    refused_by_hand |= {"sources", "product_shares", "trunk", "coverage"}
    assert own - {key.field for key in NETWORK_KEYS} == structure | refused_by_hand
    assert set(Hubs._fields) - {key.field for key in HUB_KEYS} == {"ids", "window", "sizes"}
    assert set(Vehicle._fields) - {key.field for key in VEHICLE_KEYS} == {"id", "window"}
