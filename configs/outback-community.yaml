# The study of Cardenas et al., "Optimal Planning of Remote Microgrids with Multi-Size Split-Diesel
# Generators", on a synthetic year with its statistics. Parameters are from its Table 5, and the
# plant is its configuration 3. "Ours" marks what it does not give.
#
#   mgenv size outback-community --method pso
format: 1
name: outback-community
description: Split diesel, wind, sun and a battery for two remote communities, on a synthetic year.
currency: AUD
step_minutes: 60

# The published load has already grown for 20 years, and the study uses it for every year.
# For the growth itself, set load.scale=0.828 and economics.load_growth=0.01.
load: {synthetic: outback}
weather: {synthetic: outback}

pv:
  capacity_kw: 498
  array: {tilt_deg: 30, azimuth_deg: 0, noct_c: 45, power_loss_per_c: 0.004, losses: 0.14}
  costs: {capital_per_kw: 1500, replacement_per_kw: 300, om_per_kw_year: 25, life_years: 10}
wind:
  capacity_kw: 450
  turbine:
    hub_height_m: 25
    shear_exponent: 0.4
    cut_in_m_per_s: 3
    rated_m_per_s: 12
    cut_out_m_per_s: 25
    curve: shifted_cubic
    efficiency: 0.88
  costs: {capital_per_kw: 3000, replacement_per_kw: 300, om_per_kw_year: 10, life_years: 10}

battery:
  power_kw: 548.8
  energy_kwh: 1372
  soc_min: 0.2
  soc_max: 0.9
  soc_initial: 0.7
  charge_efficiency: 0.91
  discharge_efficiency: 0.91
  grid_forming: true
  ageing: {model: rainflow, cycles_at_full_depth: 4000, depth_exponent: 1.5} # ours
  costs:
    capital_per_kw: 0
    capital_per_kwh: 600
    replacement_per_kwh: 400
    om_per_kwh_year: 10
    life_years: 20

generators:
  small:
    rated_kw: 25
    count: 5
    min_load: 0.4
    max_load: 0.9
    fuel_l_per_kwh: 0.3
    costs: {capital_per_kw: 210, om_per_kw_year: 21, life_years: 10}
  medium:
    rated_kw: 50
    count: 4
    min_load: 0.4
    max_load: 0.9
    fuel_l_per_kwh: 0.3
    costs: {capital_per_kw: 210, om_per_kw_year: 21, life_years: 10}
  large:
    rated_kw: 100
    count: 3
    min_load: 0.4
    max_load: 0.9
    fuel_l_per_kwh: 0.3
    costs: {capital_per_kw: 210, om_per_kw_year: 21, life_years: 10}

fuel:
  price_per_l: 1.3
  co2_kg_per_l: 2.7
  tank_l: 30000
  delivery_days: 30
  reserve_days: 7
  costs: {capital_per_l: 4, replacement_per_l: 3, om_per_l_year: 0.1, life_years: 20}

security: {rule: reserve, reserve_of_load: 0, reserve_kw: 100}

economics:
  years: 20
  discount_rate: 0.08 # not stated; it is the rate that gives the published costs
  fuel_escalation: 0.02
  certificate_price_per_kwh: 0.04
  pv_fade: 0.0095

sizing:
  pv_kw: {max: 2500, step: 1}
  wind_kw: {max: 1200, step: 10}
  battery_kw: {max: 6000, step: 0.4} # a unit is 0.4 kW and 1 kWh
  battery_kwh: {max: 15000, step: 1}
  generators:
    small: {count: {max: 20}}
    medium: {count: {max: 8}}
    large: {count: {max: 8}}
  tank_l: {max: 100000, step: 10000}
  limits: {c_rate: 0.4, least_c_rate: 0.4}
