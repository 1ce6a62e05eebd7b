# The island of Ouessant in 2016: measured load (EDF open data) with weather from PVGIS, as merged by
# the authors of Microgrids.py. Save their hourly file beside this one, as ouessant.csv.
#
# PV, wind and storage are sized as in their example. The four units, the running costs and the
# security rule are our own assumptions, so that commitment matters.
name: ouessant
step_minutes: 60
load: {file: ouessant.csv, column: Load, unit: kW}
pv:
  capacity_kw: 3000
  profile: {file: ouessant.csv, column: Ppv1k, unit: W/kWp}
wind:
  capacity_kw: 900
  profile: {file: ouessant.csv, column: Wind, unit: m/s}
battery:
  power_kw: 2500
  energy_kwh: 5000
  soc_min: 0.1
  soc_max: 0.9
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  grid_forming: true
  ageing: {model: rainflow}
generators:
  diesel:
    rated_kw: 600
    count: 4
    min_load: 0.3
    fuel_l_per_kwh: 0.24
    no_load_l_per_h: 20
    om_per_h: 8
    start_cost: 15
security: {load_step: 0.15, generator_trip: true}
