"""A VRPLIB file as an instance. What the model cannot honour is refused, since ignoring it would give a wrong plan."""

from dataclasses import replace

import numpy as np

from ...errors import InputError, listing
from ...geometry import Geometry
from ..model.instance import Instance, check_size, ends_too_soon
from .location_routing import multi_depot
from .vrplib_fleet import FLEET_PARTS, read_fleet
from .vrplib_text import Section, amount_in, count_in, number_in, parts_of

MOST_EXPLICIT_NODES = 5_000  # vrplib makes a Python object of every entry: about 1 GB

_CHOICES = {
    "TYPE": ("CVRP", "ACVRP", "VRP", "MDVRP", "MDCVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRPTW", "HFVRP", "HVRP"),
    "EDGE_WEIGHT_TYPE": ("EUC_2D", "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", "LOWER_ROW", "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "NO_COORDS"),
}
_KNOWN = {
    *_CHOICES,
    *FLEET_PARTS,
    *(
        "NAME",
        "COMMENT",
        "DIMENSION",
        "DISPLAY_DATA_TYPE",
        "SERVICE_TIME",
        "SERVICE_TIME_SECTION",
        "TIME_WINDOW_SECTION",
    ),
    *("NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
}


def read_vrplib(content: bytes, name: str) -> Instance:
    keys, sections = parts_of(content.decode())
    keys |= {key: keys[key].upper() for key in _CHOICES if key in keys}
    _refuse_the_unsupported(keys, sections)
    is_explicit = keys.get("EDGE_WEIGHT_TYPE") == "EXPLICIT"
    distances = "EDGE_WEIGHT_SECTION" if is_explicit else "NODE_COORD_SECTION"
    needed = "DIMENSION", "EDGE_WEIGHT_TYPE", distances, "DEMAND_SECTION", "DEPOT_SECTION"
    if missing := [part for part in needed if part not in keys and part not in sections]:
        raise InputError(f"the VRPLIB file has no {', '.join(missing)}")
    if "EDGE_WEIGHT_SECTION" in sections and not is_explicit:
        raise InputError("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT")
    nodes = count_in(keys, "DIMENSION")
    depots = _depots(sections["DEPOT_SECTION"], nodes)
    check_size(len(depots), nodes - len(depots))
    matrix = _matrix(sections[distances], keys.get("EDGE_WEIGHT_FORMAT"), nodes) if is_explicit else None
    placed = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION")
    points = placed.numbered(nodes, ("x", "y"), signed=True) if placed else np.zeros((nodes, 2))
    demand = sections["DEMAND_SECTION"].numbered(nodes, ("demand",))
    for depot in depots[demand[depots, 0] > 0]:
        raise InputError(f"DEMAND_SECTION: node {depot + 1} is a depot, so its demand must be 0")
    customers = np.delete(np.arange(nodes), depots)
    service = _service_times(keys, sections, nodes, depots)[customers]
    vehicles, slots = read_fleet(keys, sections, depots, bool(service.any()))
    instance = multi_depot(
        keys.get("NAME") or name,
        points[depots],
        np.column_stack([points, demand])[customers],
        vehicles[0],
        "rounded" if keys.get("TYPE") == "CVRP" else "euclidean",
    )
    if matrix is not None:
        sites = np.append(depots, customers)
        geometry = Geometry(points[sites] if placed else None, matrix=matrix[np.ix_(sites, sites)])
        instance = replace(instance, geometry=geometry)
    if "TIME_WINDOW_SECTION" in sections:
        windows = _windows(sections["TIME_WINDOW_SECTION"], nodes)
        hubs = instance.hubs._replace(window=windows[depots])
        instance = replace(instance, hubs=hubs, windows=np.array([windows[customers]] * 2))
    return replace(
        instance,
        vehicles=vehicles,
        service_time=service if service.any() else None,
        vrplib_depots=tuple(depots.tolist()),
        vrplib_fleet=slots,
    )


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


def _service_times(keys: dict[str, str], sections: dict[str, Section], nodes: int, depots: np.ndarray) -> np.ndarray:
    if "SERVICE_TIME_SECTION" not in sections:
        return np.full(nodes, amount_in(keys, "SERVICE_TIME") if "SERVICE_TIME" in keys else 0.0)
    service = sections["SERVICE_TIME_SECTION"].numbered(nodes, ("service time",))[:, 0]
    for depot in depots[service[depots] > 0]:
        raise InputError(f"SERVICE_TIME_SECTION: node {depot + 1} is a depot, so its service time must be 0")
    return service


def _windows(section: Section, nodes: int) -> np.ndarray:
    windows = section.numbered(nodes, ("start", "end"))
    for node in np.flatnonzero(windows[:, 0] > windows[:, 1]):
        raise InputError(f"{section.name}, node {node + 1}: {ends_too_soon(*windows[node])}")
    return windows


def _depots(section: Section, nodes: int) -> np.ndarray:
    """Their nodes from 0, in the file's order of nodes."""
    depots = set[int]()
    for line, words in section.rows():
        for word in words:
            if (node := number_in(word)) == -1:  # ends the list
                continue
            if not (1 <= node <= nodes and node.is_integer()):
                raise section.error(line, f"expected a node from 1 to {nodes:,}, found {word[:40]!r}")
            if node - 1 in depots:
                raise section.error(line, f"node {word} is listed twice")
            depots.add(int(node) - 1)
    if not depots:
        raise InputError("DEPOT_SECTION names no depot")
    return np.array(sorted(depots))


def _matrix(section: Section, layout: str | None, nodes: int) -> np.ndarray:
    if nodes > MOST_EXPLICIT_NODES:
        raise InputError(f"{nodes:,} nodes are more than the limit of {MOST_EXPLICIT_NODES:,} for EXPLICIT distances")
    entries = {"FULL_MATRIX": nodes**2, "LOWER_ROW": nodes * (nodes - 1) // 2}.get(layout or "")
    if entries is None:
        raise InputError("EXPLICIT distances need EDGE_WEIGHT_FORMAT : FULL_MATRIX or LOWER_ROW")
    widths = [len(words) for _, words in section.rows()]
    if sum(widths) != entries:
        raise InputError(
            f"{section.name} has {sum(widths):,} numbers, but {layout} for {nodes:,} nodes has {entries:,}"
        )
    if layout == "FULL_MATRIX" and len(set(widths)) > 1:  # rows may wrap anywhere, which vrplib does not expect
        section = section._replace(body="\n" + " ".join(" ".join(words) for _, words in section.rows()))
    return section.numbers(f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}").reshape(nodes, nodes)
