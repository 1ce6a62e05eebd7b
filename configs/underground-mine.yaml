# The study of Ranjbar et al., "Frequency-Constrained Autonomous Microgrid Planning for Mining
# Industry Applications", on a synthetic year with the statistics of its Table 2. Prices are from
# its Table 3, and the plant is its proposed hybrid in Table 4. "Ours" marks what it does not give.
#
#   mgenv size underground-mine                                            the frequency rule
#   mgenv size underground-mine --set security.battery_takes_part=false    generators alone answer
#   mgenv size underground-mine --set security.rule=reserve                a plain 15% reserve
format: 1
name: underground-mine
description: Frequency-secure sizing of an underground mine's supply, on a synthetic year.
step_minutes: 5

load: {synthetic: mine}
temperature: {synthetic: mine}

pv:
  capacity_kw: 14000
  profile: {synthetic: mine}
  costs: {capital_per_kw: 1800, om_per_kw_year: 45, life_years: 25}
wind:
  capacity_kw: 32000
  profile: {synthetic: mine}
  costs: {capital_per_kw: 2200, om_per_kw_year: 60, life_years: 25}

battery:
  power_kw: 4500
  energy_kwh: 2250
  soc_min: 0.1 # ours, as are the efficiencies
  soc_max: 0.9
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  grid_forming: true
  ageing: {model: lfp}
  # The published 2,644 a kW is for four hours of storage. The split is ours: 444 + 4 × 550.
  costs: {capital_per_kw: 444, capital_per_kwh: 550, om_per_kw_year: 7.57, life_years: 12}

generators:
  diesel:
    rated_kw: 2300
    count: 6
    min_load: 0.3 # ours
    fuel_l_per_kwh: 0.25
    inertia_s: 4
    governor_pu_per_s: 0.15
    reserve_pu: 0.4
    costs: {capital_per_kw: 1200, om_per_kw_year: 52.5, life_years: 25}

# At 0.25 L/kWh, these are the published 0.17 and 0.6785 kg for each kWh.
fuel: {price_per_l: 0.68, co2_kg_per_l: 2.714}

security:
  rule: frequency
  nominal_hz: 50
  max_rocof_hz_per_s: 0.5
  max_deviation_hz: 0.5
  deadband_hz: 0.02
  load_step: 0.15

economics: {years: 25, discount_rate: 0.031}

sizing:
  pv_kw: {max: 35000}
  wind_kw: {max: 35000}
  battery_kw: {max: 35000}
  battery_kwh: {max: 35000}
  generators:
    diesel:
      count: {max: 6}
      rated_kw: {min: 500, max: 5000, step: 50}
  limits: {c_rate: 2} # ours: the highest among the published designs
  evaluations: 10000
  typical_days: 5
