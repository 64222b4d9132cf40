"""One network with sources, sizes and coverage, as tables and as JSON."""

from spreadsheets import with_settings

SITES = ["G", "H", "Ash", "Birch", "F1", "F2", "Spring"]
KM = [[0.0 if one == other else 10.5 + 7 * one + other for other in range(7)] for one in range(7)]


def distributor_tables(**changes):
    """A table changed to None is left out."""
    tables = {
        "hubs": [
            ["id", "x", "y", "fixed_cost", "capacity", "closing_cost", "min_load"],
            *(["G", 0, 1, 450, 40, 80, ""], ["H", 9, 1, 300, "", "", 2]),
        ],
        "customers": [["id", "x", "y", "demand"], ["Ash", 1, 4, 3], ["Birch", 8, 5, 4]],
        "sources": [
            ["id", "x", "y", "fixed_cost", "handling_cost", "capacity", "product", "share"],
            ["F1", 20, 0, 100, 0.5, 90, "beer", 0.7],
            ["F2", -9, 3, 0, 0.25, "", "beer", 0.7],
            ["Spring", 4, 30, 20, 0, 60, "water", 0.3],
        ],
        "sizes": [
            ["size", "hub", "capacity", "fixed_cost", "handling_cost", "min_load"],
            *(["small", "", 20, 200, 0.2, ""], ["large", "H", 90, 700, "", 4]),
        ],
    }
    settings = (
        "name=Drinks vehicle_capacity=20 inbound_cost=0.05 trunk_capacity=26 trunk_fixed_cost=120 trunk_max_stops=3"
    )
    settings += " trunk_distance_cost=1.4 trunk_emissions=0.9 coverage_distance=80 coverage_share=0.95"
    return {name: rows for name, rows in (with_settings(tables, *settings.split()) | changes).items() if rows}


def distributor_document(**changes):
    small = {"id": "small", "capacity": 20, "fixed_cost": 200, "handling_cost": 0.2}
    large = {"id": "large", "capacity": 90, "fixed_cost": 700, "min_load": 4}
    return {
        "name": "Drinks",
        "hubs": [
            {"id": "G", "x": 0, "y": 1, "fixed_cost": 450, "capacity": 40, "closing_cost": 80, "sizes": [small]},
            {"id": "H", "x": 9, "y": 1, "fixed_cost": 300, "min_load": 2, "sizes": [small, large]},
        ],
        "customers": [{"id": "Ash", "x": 1, "y": 4, "demand": 3}, {"id": "Birch", "x": 8, "y": 5, "demand": 4}],
        "sources": [
            {"id": "F1", "x": 20, "y": 0, "fixed_cost": 100, "handling_cost": 0.5, "capacity": 90, "product": "beer"},
            {"id": "F2", "x": -9, "y": 3, "handling_cost": 0.25, "product": "beer"},
            {"id": "Spring", "x": 4, "y": 30, "fixed_cost": 20, "capacity": 60, "product": "water"},
        ],
        "product_shares": {"beer": 0.7, "water": 0.3},
        "vehicle": {"capacity": 20},
        "inbound_cost": 0.05,
        "trunk": {"capacity": 26, "fixed_cost": 120, "distance_cost": 1.4, "max_stops": 3, "emissions": 0.9},
        "coverage": {"distance": 80, "share": 0.95},
    } | changes


def with_setting(tables, name, value, label=None):
    """Replaces that row. An empty value is no setting."""
    return tables | {"settings": [[label or name, value] if row[0] == name else row for row in tables["settings"]]}
