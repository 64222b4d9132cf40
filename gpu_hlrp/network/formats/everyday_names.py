"""What planners call a network's tables, columns and settings. `io/tables/names.py` says how they are matched."""

from ...io.tables.names import AMOUNTS, IDS, PLACES, SITE_NOUNS

HUB_NOUNS = f"{SITE_NOUNS} hub depot warehouse facility dc terminal candidate centre center lager standort entrepôt"
CUSTOMER_NOUNS = f"{SITE_NOUNS} customer cust client store shop outlet account kunde kunden cliente klant filiale"
VEHICLE_NOUNS = "vehicle truck van lorry fleet fahrzeug véhicule"

HUB_TABLE = {
    "hubs": "depot, warehouse, facility, dc, distribution centre, distribution center, terminal, candidate, "
    "candidate hub, candidate site, candidate depot, potential hub, hub candidate, hub location, depot location, "
    "warehouse location, lager, standorte, entrepôt, almacenes, depósito, magazzini"
}
FLOW_TABLE = {
    "flows": "shipment, od, od flow, origin destination, lane, consignment, freight, order, volume, sendungen, flux, "
    "envío, flujo, spedizioni"
}
VEHICLE_TABLE = {"vehicles": "vehicle type, fleet, truck, truck type, van, fahrzeuge, fuhrpark, véhicule, vehículo"}
ALLOCATION_TABLE = {"allocation_costs": "assignment cost"}

_CAPACITIES = "cap, total capacity, kapazität, kapazitaet, capacité, capacidad, capacidade, capacità, capaciteit"
_FIXED_COSTS = "fixed, fix cost, fixkosten, fixe kosten, coût fixe, costo fijo, coste fijo, costo fisso, custo fixo"
_BY_DISTANCE = "cost per km, rate per km, price per km, distance cost, transport cost per km"

HUB_COLUMNS = {
    **IDS,
    **PLACES,
    "fixed_cost": f"{_FIXED_COSTS}, opening cost, open cost, setup cost, fixed operating cost, operating cost, cost",
    "capacity": f"{_CAPACITIES}, throughput capacity, handling capacity, throughput",
    "handling_cost": "handling, handling cost per unit, handling per unit, handling fee, variable cost, "
    "variable cost per unit, cost per unit, unit cost, umschlagkosten",
    "required": "must open, must be open, mandatory, forced open, force open",
}
CUSTOMER_COLUMNS = {**IDS, **PLACES, "demand": "bedarf, nachfrage, demande, demanda, domanda"}
# Beside flows, such a column is more likely their sum than a load of its own.
CUSTOMER_LOADS = {
    "demand": f"{CUSTOMER_COLUMNS['demand']}, total demand, delivery quantity, delivery volume, order quantity, "
    f"order size, amount, {AMOUNTS}, order, delivery",
    "supply": "pickup quantity, pickup volume, pickup amount, pickup, collection, return",
}
TIME_COLUMNS = {
    "service_time": "service, service duration, stop time, unloading time, dwell time, time on site, servicezeit",
    "window_start": "time window start, tw start, window open, window from, earliest, earliest time, earliest arrival, "
    "ready time, opening time, open from, open time, opens at, opens",
    "window_end": "time window end, tw end, window close, window to, latest, latest time, latest arrival, due time, "
    "closing time, open until, close time, closes at, closes",
}
VEHICLE_COLUMNS = {
    "id": f"type, {IDS['id']}",
    "capacity": f"{_CAPACITIES}, payload, load capacity, load, nutzlast",
    "fixed_cost": f"{_FIXED_COSTS}, cost per route, cost per trip, fixed cost per route, fixed cost per trip, day rate",
    "pickup_cost": f"pickup cost per km, {_BY_DISTANCE}",
    "delivery_cost": f"delivery cost per km, {_BY_DISTANCE}",
    "speed": "speed per h, speed per hour, geschwindigkeit, vitesse, velocidad",
    "max_duration": "duration, shift, shift length, route duration, working time, max hours",
    "max_distance": "distance, range, route length, route distance, max km",
    "max_stops": "stop, stop per route",
    "per_hub": "number per hub, available per hub, per depot",
}
SETTING_NAMES = {
    "vehicle_capacity": "truck capacity, van capacity, payload, vehicle payload, fahrzeugkapazität",
    "vehicle_fixed_cost": "truck fixed cost, fixed cost per vehicle, fixed cost per truck, cost per vehicle, "
    "cost per route, cost per trip",
    "open_hubs": "number of hubs, number of depots, number of open hubs, hubs to open, depots to open, open depots",
    "transfer_cost": "linehaul cost, trunk cost, inter hub cost",
    "hub_capacity": "depot capacity, warehouse capacity",
    "hub_fixed_cost": "depot fixed cost, warehouse fixed cost, fixed cost per hub, fixed cost per depot",
    **{key: VEHICLE_COLUMNS[key] for key in ("pickup_cost", "delivery_cost", "speed", "max_duration")},
}
