defaults:
  - instance: file
  - solver: eea_plus
  - hardware: auto
  - _self_
  - launcher: null
  - tuner: null
  - override hydra/job_logging: none

stop:  # whichever comes first; with none given, a time that suits the instance's size
  seconds: null
  iterations: null
  stall: null  # iterations without a better plan

scenario:  # null keeps the instance's own value. scripts/scenario_keys.py writes this list
  open_hubs: null
  hub_fixed_cost: null
  hub_capacity: null
  vehicle_capacity: null  # for every type of vehicle
  transfer_cost: null
  flow_scale: null  # multiplies every flow, supply and demand
  force_open: null  # a hub's id, or several as [A,B]
  force_shut: null
  speed: null  # for every type of vehicle
  max_duration: null  # for every type of vehicle
  max_distance: null  # for every type of vehicle
  max_stops: null  # for every type of vehicle
  per_hub: null  # for every type of vehicle
  volume_capacity: null  # for every type of vehicle
  time_cost: null  # for every type of vehicle
  one_way: null  # true or false
  emissions: null  # for every type of vehicle
  max_trips: null  # for every type of vehicle
  reload_time: null  # for every type of vehicle
  count: null  # for every type of vehicle
  detour_factor: null
  max_hub_distance: null
  full_loads: null  # true or false
  mixed_routes: null  # true or false
  collection_cost: null
  distribution_cost: null
  transfer_emissions: null
  carbon_price: null
  inbound_cost: null
  unserved_cost: null
  line_haul_capacity: null
  line_haul_fixed_cost: null
  line_haul_distance_cost: null
  line_haul_via: null  # true or false
  line_haul_emissions: null
  line_haul_round_trips: null  # true or false
  overnight_hours: null
  overnight_speed: null
  sort_time: null
  late_cost: null
  spoke_speed: null
  trunk_capacity: null
  trunk_fixed_cost: null
  trunk_distance_cost: null
  trunk_max_stops: null
  trunk_emissions: null
  coverage_distance: null
  coverage_share: null

columns:  # also your heading for a column of ours, as in columns.hubs.fixed_cost=Rent
  unread: null  # stop, the default, or ignore: for a column or table that is not read and could hold a rule
tables: {}  # your name for a table of ours, as in tables.customers=Cities
settings: {}  # further rows for the table of settings, as in settings.periods=yes
rounding: null  # of distances from coordinates: none, nearest, up, down or tenths; null for the format's own

seed: 1
start: null  # a plan to start from
compare: null  # today's plan, a table of customers and their hubs, or a list of hubs
output: null  # the folder for the results; null for Hydra's run folder
server: null  # the address of an OSRM server, whose roads the maps then follow
report: true  # false: no tables, GeoJSON or report.html

# Labels for the report; null keeps the instance's own.
currency: null
distance_unit: null
load_unit: null
time_unit: null  # h shows times as on a clock
emission_unit: null

hydra:
  output_subdir: null  # a run writes .hydra/ itself, with its first plan
  job:
    name: gpu-hlrp
    chdir: false
  # With microseconds, so that runs started together do not share a folder.
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
