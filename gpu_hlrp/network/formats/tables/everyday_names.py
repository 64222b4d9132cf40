"""What planners call a network's tables, and the columns of no declared key. `io/tables/names.py` matches them."""

from ....io.tables.names import IDS, SITE_NOUNS
from ...model.instance.hubs import CAPACITIES
from ...model.instance.network import DEMANDS

HUB_NOUNS = f"{SITE_NOUNS} hub depot warehouse facility dc terminal candidate centre center lager standort entrepôt"
CUSTOMER_NOUNS = f"{SITE_NOUNS} customer cust client store shop outlet account kunde kunden cliente klant filiale"
SOURCE_NOUNS = f"{SITE_NOUNS} source factory plant port brewery supplier werk fabrik usine fábrica planta"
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
ECHELON_TABLES = {
    "sources": "factory, plant, port, brewery, production site, national warehouse, central warehouse, werk, werke, "
    "fabriken, usine, fábrica, planta",
    "sizes": "hub size, depot size, warehouse size, dc size, size option, capacity level, größen, groessen, taille",
}
ECHELON_HINTS = ECHELON_TABLES | {"sources": f"{ECHELON_TABLES['sources']}, supplier, vendor, origin"}  # only offered
ALLOCATION_TABLE = {"allocation_costs": "assignment cost"}

CUSTOMER_ID = {
    "id": f"{IDS['id']}, order id, order no, order number, stop id, job id, zip, zip code, postcode, postal code"
}
VEHICLE_ID = {"id": f"type, {IDS['id']}"}
PRODUCT_COLUMNS = {
    "product": "product name, product id, product group, product family, commodity, produkt, produit, producto",
    "share": "product share, demand share, share of demand, product mix, percent, percentage, anteil",
}
SIZE_COLUMNS = {
    "size": "size id, size name, @ size, level, option, tier, variant, größe, groesse, taille, tamaño, id, name",
    "hub": "@, @ id, @ name",
}
# Beside flows, any other column of loads is more likely their sum than a load of its own.
LOADS_BESIDE_FLOWS = {"demand": DEMANDS}
WINDOW_COLUMNS = {
    "window_start": "time window start, tw start, window open, window from, earliest, earliest time, earliest arrival, "
    "ready time, opening time, open from, open time, opens at, opens",
    "window_end": "time window end, tw end, window close, window to, latest, latest time, latest arrival, due time, "
    "closing time, open until, close time, closes at, closes",
}
# These count only for a column that holds times.
LOOSE_WINDOW_COLUMNS = {
    "window_start": "window begin, window start time, tw open, tw early, tw from, tw begin, earliest delivery, "
    "earliest delivery time, earliest start, delivery from, delivery start, deliver after, time from, from time, "
    "start time, opening, ready, not before, zeitfenster von",
    "window_end": "window until, window end time, tw close, tw late, tw to, latest delivery, latest delivery time, "
    "latest start, delivery until, delivery to, delivery end, deliver by, deliver before, time to, to time, end time, "
    "closing, deadline, delivery deadline, cutoff, cutoff time, open to, not after, zeitfenster bis",
}
# And these only beside the window's other end.
WINDOW_ENDS = {
    "window_start": "start, from, open, begin, von",
    "window_end": "due date, due, end, to, until, close, bis",
}
WHOLE_WINDOWS = {
    "window": "time window, tw, time slot, slot, opening hours, open hours, business hours, receiving hours, hours, "
    "opening times, time, zeitfenster, öffnungszeiten, créneau, horaires, horario, ventana horaria",
    "pickup_window": "pickup time window, collection window, pickup slot, pickup time, pickup hours",
    "delivery_window": "delivery time window, delivery slot, delivery time, delivery hours, lieferfenster",
}
SHIFT_COLUMNS = {
    "window_start": "shift start, shift begin, shift from, start time, earliest start, available from, "
    "time window start, tw start, window from, schichtbeginn",
    "window_end": "shift end, shift until, shift to, end time, latest end, latest return, available until, "
    "available to, time window end, tw end, window to, schichtende",
    "window": "time window",
}
RENT = {"fixed_cost": "rent, lease, rental, rent cost, lease cost, miete, loyer"}  # with a period, as in Annual rent
HOMES = "depot, home depot, home hub, home, base, home base, start depot, depot id, hub id, warehouse, dc, standort"
ROOMS = (
    f"capacity, {CAPACITIES}, payload, load capacity, nutzlast, weight capacity, capacity weight, max weight, "
    "weight limit, volume capacity, capacity volume, cargo volume, load volume, ladevolumen, volume, "
    "cube, load"
)
PERIOD_COLUMN = {
    "period": "date, day, order date, ship date, shipping date, shipment date, delivery date, pickup date, datum, tag, "
    "jour, fecha, periode"
}
# These are only offered.
WINDOW_HINTS = {end: f"{LOOSE_WINDOW_COLUMNS[end]}, {WINDOW_ENDS[end]}" for end in WINDOW_ENDS} | {"window": "(ranges)"}
CUSTOMER_HINTS = WINDOW_HINTS | {
    "hub": f"{HOMES}, served by, assigned, (ids)",
    "vehicles": "vehicle type, truck, allowed, (ids)",
    "period": f"{PERIOD_COLUMN['period']}, week, (dates)",
}
