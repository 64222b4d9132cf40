"""A VRPLIB file as an instance. What the model cannot honour is refused, since ignoring it would give a wrong plan."""

from dataclasses import replace

import numpy as np

from ....errors import InputError, listing
from ....geometry import Rounding
from ...model.instance import ALWAYS, Instance, check_size, ends_too_soon
from . import vrplib_distances
from .location_routing import multi_depot
from .vrplib_fleet import FLEET_PARTS, RELOADS, read_fleet
from .vrplib_text import Section, amount_in, count_in, has_end, number_in, parts_of

_BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
_MIXED_TYPES = "VRPSPD", "VRPSPDTW"
_CHOICES = {
    "TYPE": (
        *("CVRP", "ACVRP", "VRP", "MDVRP", "MDCVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRPTW", "HFVRP", "HVRP"),
        *("OVRP", "PCVRP", "PCVRPTW", "SDVRPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", *_MIXED_TYPES),
    ),
    **vrplib_distances.CHOICES,
}
_KNOWN = {
    *_CHOICES,
    *FLEET_PARTS,
    *("NAME", "COMMENT", "DIMENSION", "DISPLAY_DATA_TYPE", "SERVICE_TIME"),
    "SCALE",  # tells LKH how finely to count, and changes no cost
    *("NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
    *("SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION", "PRIZE_SECTION", "RELEASE_TIME_SECTION", _BOTH_WAYS),
}
_BY_NODE = {
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service time",),
    "TIME_WINDOW_SECTION": ("start", "end"),
    "PRIZE_SECTION": ("prize",),
    "RELEASE_TIME_SECTION": ("release time",),
    _BOTH_WAYS: ("unused demand", "start", "end", "service time", "pickup", "demand"),
}
_NO_END = 1e7  # how files with pickups write a window that has none


def read_vrplib(content: bytes, name: str, rounding: Rounding | None) -> Instance:
    keys, sections = parts_of(content.decode())
    keys |= {key: keys[key].upper() for key in _CHOICES if key in keys}
    _refuse_the_unsupported(keys, sections)
    if has_end(content) and not keys.get("TYPE", "").startswith("MD"):  # in a whole file, the first node is the default
        sections.setdefault("DEPOT_SECTION", Section("DEPOT_SECTION", 0, "1"))
    _expect_parts(keys, sections)
    nodes = count_in(keys, "DIMENSION")
    depots = _depots(sections["DEPOT_SECTION"], nodes)
    check_size(len(depots), nodes - len(depots))
    customers = np.delete(np.arange(nodes), depots)
    geometry = vrplib_distances.read_geometry(keys, sections, np.append(depots, customers), rounding)
    columns = _columns(sections, nodes, depots)
    own = {key: column[customers] for key, column in columns.items()}
    service = own.get(
        "service time", np.full(len(customers), amount_in(keys, "SERVICE_TIME") if "SERVICE_TIME" in keys else 0.0)
    )
    fleet = read_fleet(keys, sections, depots, nodes, bool(service.any()))
    unplaced = np.column_stack([np.zeros((len(customers), 2)), own["demand"]])
    instance = multi_depot(keys.get("NAME") or name, np.zeros((len(depots), 2)), unplaced, fleet.fleets.vehicles[0])
    if "start" in columns:
        windows = np.column_stack([columns["start"], columns["end"]])
        hubs = instance.hubs._replace(window=windows[depots])
        instance = replace(instance, hubs=hubs, windows=np.array([windows[customers]] * 2))
    return replace(
        instance,
        geometry=geometry,
        **fleet.fleets._asdict(),
        allowed_types=None if fleet.allowed.all() else fleet.allowed[customers],
        service_time=service if service.any() else None,
        supply=own.get("pickup"),
        mixed_routes="pickup" in own,
        unserved_cost=own.get("prize"),
        release_time=own.get("release time"),
        vrplib_depots=tuple(depots.tolist()),
        vrplib_fleet=fleet.slots,
    )


def _expect_parts(keys: dict[str, str], sections: dict[str, Section]) -> None:
    is_explicit, is_mixed = keys.get("EDGE_WEIGHT_TYPE") == "EXPLICIT", keys.get("TYPE") in _MIXED_TYPES
    distances = "EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION"
    needed = ["DIMENSION", "EDGE_WEIGHT_TYPE", distances, _BOTH_WAYS if is_mixed else "DEMAND_SECTION", "DEPOT_SECTION"]
    needed += ["PRIZE_SECTION"] * keys.get("TYPE", "").startswith("PC")
    needed += [RELOADS] * keys.get("TYPE", "").startswith("MT")
    if missing := [part for part in needed if part not in keys and part not in sections]:
        raise InputError(f"the VRPLIB file has no {', '.join(missing)}")
    if "EDGE_WEIGHT_SECTION" in sections and not is_explicit:
        raise InputError("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT")
    if _BOTH_WAYS in sections and not is_mixed:
        raise InputError(f"{_BOTH_WAYS} needs TYPE : VRPSPD")


def _columns(sections: dict[str, Section], nodes: int, depots: np.ndarray) -> dict[str, np.ndarray]:
    """[node], by the names of `_BY_NODE`."""
    columns: dict[str, np.ndarray] = {}
    for name, names in _BY_NODE.items():
        if name not in sections:
            continue
        own = dict(zip(names, sections[name].numbered(nodes, names).T, strict=True))
        for key in (key for key in own if key not in ("start", "end")):
            for depot in depots[own[key][depots] > 0]:
                raise InputError(f"{name}: node {depot + 1} is a depot, so its {key} must be 0")
        for node in np.flatnonzero(own.get("start", 0) > own.get("end", 0)):
            raise InputError(f"{name}, node {node + 1}: {ends_too_soon(own['start'][node], own['end'][node])}")
        if name == _BOTH_WAYS and not own["service time"].any():
            del own["service time"]
        if (
            name == _BOTH_WAYS
            and (own["start"] == ALWAYS[0]).all()
            and ((own["end"] >= _NO_END).all() or not own["end"].any())
        ):
            del own["start"], own["end"]
        columns |= own
    return columns


def _refuse_the_unsupported(keys: dict[str, str], sections: dict[str, Section]) -> None:
    found = [
        f"{key} : {keys[key][:40]}" for key, choices in _CHOICES.items() if keys.get(key, choices[0]) not in choices
    ]
    for part in (*keys, *sections):
        if part in keys and part.endswith("_SECTION"):
            raise InputError(f"{part[:40]} must stand alone on its line")
        if part not in _KNOWN:
            found.append(part[:40])
    if found:
        raise InputError(f"not supported: {listing(found, most=8)}")


def _depots(section: Section, nodes: int) -> np.ndarray:
    """Their nodes from 0, in the file's order of nodes."""
    depots = set[int]()
    for line, words in section.rows():
        for word in words:
            if number_in(word) == -1:  # ends the list
                continue
            if (node := section.node_in(line, word, nodes)) in depots:
                raise section.error(line, f"node {word} is listed twice")
            depots.add(node)
    if not depots:
        raise InputError("DEPOT_SECTION names no depot")
    return np.array(sorted(depots))
