# The site of Masedo Arana, "Optimal Allocation of Renewable Energy for the Mining Industry", on a
# synthetic year with a mean load of 15 MW. The shares of the load classes, the battery's efficiency
# and the generators' fuel use and cost are that report's. Every other figure is our own.
#
#   mgenv size lithium-mine --method milp
format: 1
name: lithium-mine
description: Sun, a battery and capped diesel for a lithium mine, on a synthetic year.
step_minutes: 15

load: {synthetic: lithium}
weather: {synthetic: lithium}
load_classes:
  critical: {share: 0.2, shed_price_per_kwh: 20}
  process: {share: 0.6, shed_price_per_kwh: 5}
  deferrable: {share: 0.15, shed_price_per_kwh: 2, from_hour: 6, to_hour: 18}
  non_critical: {share: 0.05, shed_price_per_kwh: 1.5}

pv:
  capacity_kw: 75000
  array: {tracking: single_axis, losses: 0.1}
  costs: {capital_per_kw: 1200, om_per_kw_year: 20, life_years: 25}

battery:
  power_kw: 30000
  energy_kwh: 180000
  soc_initial: 0.5
  charge_efficiency: 0.9
  discharge_efficiency: 0.9
  grid_forming: true
  derating: {cold_c: 5, hot_c: 35, share_per_c: 0.04}
  ageing: {model: lfp}
  costs: {capital_per_kw: 300, capital_per_kwh: 350, replacement_per_kwh: 250, life_years: 15}

generators:
  diesel:
    rated_kw: 5000
    count: 4
    fuel_l_per_kwh: 0.3004 # 35% efficient, on 36 kWh a US gallon

fuel: {price_per_l: 0.832} # 0.25 a kWh

economics: {years: 25, discount_rate: 0.08}

sizing:
  pv_kw: {max: 200000}
  battery_kw: {max: 100000}
  battery_kwh: {max: 1000000, step: 500}
  generators:
    diesel: {count: {max: 6}}
  limits: {diesel_share: 0.2}
