# The CIGRE low-voltage microgrid of Bagheri-Sanjareh and Popov, "BESS and PV systems application
# for optimal microgrid operation with frequency security constraints". Ratings and limits are from
# its section 4 and costs from its Table 3 and section 5. "Ours" marks what it does not give.
#
# The paper's day is published only as pictures. The day here is synthetic, and repeats for a year.
# Like the paper's, its evening peak needs the line, the battery and every generator together.
#
#   mgenv simulate cigre-microgrid --controller optimal --days 1
#   mgenv simulate cigre-microgrid --controller optimal --days 1 --set pv.support=null
format: 1
name: cigre-microgrid
description: A low-voltage microgrid that must be ready to lose its tie line, on a synthetic day.
currency: EUR
step_minutes: 60

load: # ours
  values: [52, 48, 46, 45, 46, 52, 62, 72, 76, 77, 78, 80,
           81, 79, 78, 82, 92, 95, 95, 93, 87, 79, 68, 58]
  unit: kW
  repeat: true
shed_price_per_kwh: 5.22

pv:
  capacity_kw: 18
  profile: # ours
    values: [0, 0, 0, 0, 0, 0.02, 0.1, 0.25, 0.44, 0.62, 0.76, 0.84,
             0.84, 0.76, 0.62, 0.44, 0.22, 0.06, 0, 0, 0, 0, 0, 0]
    unit: per_unit
    repeat: true
  support: {deadband_hz: 0.05, filter_s: 0.25, droop_hz: 0.2} # the droop is ours

battery:
  power_kw: 30
  energy_kwh: 60
  soc_min: 0.2
  soc_max: 1.0
  soc_initial: 0.6 # ours, as are the efficiencies and the cycle life
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  ageing: {model: rainflow, cycles_at_full_depth: 3000, depth_exponent: 1.5}
  droop_hz: 0.1 # ours, as is the virtual inertia: the paper's controller has both, with no gains
  virtual_inertia_s: 10
  lag_s: 0.07 # ours, with the diesels' inertia: fitted to the published 23.5 kW for a 20 kW loss
  # Wear is priced on the whole 27,144, as in equation 19: 452.4 for each kWh.
  costs: {capital_per_kw: 278.4, capital_per_kwh: 313.2, replacement_per_kwh: 452.4}

# Table 3 as keys: a is quadratic_cost_per_kw2_h, b is fuel, c is om_per_h, M is om_per_kwh, and
# d + e + f is pollutant_cost_per_kwh. The 0.00078 a kWh for PV upkeep is left out: 0.08 a day.
generators:
  diesel:
    rated_kw: 31.1
    count: 2
    min_load: 0.2 # ours
    fuel_l_per_kwh: 0.25 # ours
    quadratic_cost_per_kw2_h: 0.000906
    om_per_h: 1.13
    om_per_kwh: 0.01094
    pollutant_cost_per_kwh: 0.022448
    start_cost: 0.13
    online_at_start: 1 # ours, as are the two keys below
    inertia_s: 1.5
    governor_pu_per_s: 0.5
  fuel-cell:
    rated_kw: 10
    min_load: 0.2 # ours
    fuel: gas
    efficiency: 0.5 # ours
    quadratic_cost_per_kw2_h: 0.000209
    om_per_h: 0.33
    om_per_kwh: 0.00511
    pollutant_cost_per_kwh: 0.01161318
    start_cost: 0.365
    online_at_start: 1 # ours: it has no rotor, and is too slow to answer a contingency
    inertia_s: 0
    governor_pu_per_s: 0

# At the rates above, these prices are Table 3's b: 0.0264 and 0.0232 for each kWh.
fuel: {price_per_l: 0.1056}
other_fuels:
  gas: {price_per_kwh: 0.0116, co2_kg_per_kwh: 0.2} # the emissions are ours

tie_line:
  import_kw: 20
  export_kw: 20
  import_price: # ours
    values: [0.06, 0.055, 0.05, 0.05, 0.055, 0.065, 0.085, 0.11, 0.12, 0.115, 0.11, 0.105,
             0.1, 0.095, 0.095, 0.105, 0.13, 0.16, 0.17, 0.15, 0.125, 0.1, 0.08, 0.065]
    repeat: true
  export_price: # 0.009 less, as published
    values: [0.051, 0.046, 0.041, 0.041, 0.046, 0.056, 0.076, 0.101, 0.111, 0.106, 0.101, 0.096,
             0.091, 0.086, 0.086, 0.096, 0.121, 0.151, 0.161, 0.141, 0.116, 0.091, 0.071, 0.056]
    repeat: true

security:
  rule: table
  nominal_hz: 50
  max_deviation_hz: 0.5
  max_rocof_hz_per_s: 2.5
  rocof_window_s: 0.1 # ours
  load_step: 0 # the loss of the line is the only contingency
  tie_outage: true
events:
  tie_outage: {per_year: 6, hours: 1} # ours

# The published variations of 20%, 15% and 10%, read as three standard deviations.
forecast: {load_error: 0.067, pv_error: 0.05, price_error: 0.033}
windows: {days: 2} # every day is alike
sizing: {evaluations: 100} # each design fills a reserve table of its own, which takes seconds
