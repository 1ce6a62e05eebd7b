format: 1
name: Sample site
description: A synthetic month, kept to show that stored results still open.
currency: USD
seed: 0
step_minutes: 60
load:
  file: null
  synthetic: outback
  first_day: '2025-06-01'
  last_day: '2025-06-30'
  fill_gaps_hours: 3.0
  variability: 0.0
  constant: null
  values: null
  repeat: false
  column: null
  unit: null
  step_minutes: null
  start: null
  timezone: null
  stamps: null
  day_first: null
  time_column: null
  decimal: null
  encoding: null
  sheet: null
  valid_range: null
  rated_kw: null
  height_m: null
  scale: null
  scale_to_mean: 100.0
  scale_to_peak: null
load_classes:
  critical:
    share: 0.0
    shed_price_per_kwh: null
  process:
    share: 1.0
    shed_price_per_kwh: null
  deferrable:
    share: 0.0
    from_hour: 0.0
    to_hour: 24.0
    max_kw: null
    shed_price_per_kwh: null
  non_critical:
    share: 0.0
    shed_price_per_kwh: null
shed_price_per_kwh: null
dump_price_per_kwh: 0.0
weather: null
temperature: null
pv:
  capacity_kw: 150.0
  profile:
    file: null
    synthetic: outback
    first_day: null
    last_day: null
    fill_gaps_hours: 3.0
    variability: 0.0
    constant: null
    values: null
    repeat: false
    column: null
    unit: null
    step_minutes: null
    start: null
    timezone: null
    stamps: null
    day_first: null
    time_column: null
    decimal: null
    encoding: null
    sheet: null
    valid_range: null
    rated_kw: null
    height_m: null
    scale: null
    scale_to_mean: null
    scale_to_peak: null
  array:
    tracking: fixed
    tilt_deg: null
    azimuth_deg: null
    albedo: 0.2
    noct_c: 45.0
    power_loss_per_c: 0.004
    losses: 0.14
    dc_ac_ratio: 1.0
  support: null
  costs:
    capital_per_kw: 1800.0
    replacement_per_kw: null
    om_per_kw_year: 45.0
    life_years: 25.0
wind: null
battery:
  power_kw: 120.0
  energy_kwh: 200.0
  soc_min: 0.0
  soc_max: 1.0
  soc_initial: null
  charge_efficiency: 1.0
  discharge_efficiency: 1.0
  self_discharge_per_day: 0.0
  grid_forming: true
  lag_s: 0.0
  droop_hz: 0.0
  virtual_inertia_s: 0.0
  cell_temperature_c: null
  derating: null
  ageing:
    model: rainflow
    cycles_at_full_depth: 4000.0
    depth_exponent: 1.5
    cycle_life: []
    end_of_life_fade: 0.2
  costs:
    capital_per_kw: 300.0
    replacement_per_kw: null
    om_per_kw_year: 0.0
    life_years: 15.0
    capital_per_kwh: 350.0
    replacement_per_kwh: null
    om_per_kwh_year: 0.0
    life_cycles: null
generators:
  diesel:
    rated_kw: 100.0
    count: 4
    min_load: 0.3
    max_load: 1.0
    fuel: diesel
    fuel_l_per_kwh: 0.25
    no_load_l_per_h: 3.0
    efficiency: 0.35
    heat_kw_per_kw: 0.0
    om_per_kwh: 0.0
    om_per_h: 0.0
    quadratic_cost_per_kw2_h: 0.0
    pollutant_cost_per_kwh: 0.0
    start_cost: 2.0
    stop_cost: 0.0
    start_delay_minutes: 0.0
    min_up_minutes: 0.0
    min_down_minutes: 0.0
    ramp_pu_per_minute: null
    online_at_start: 0
    minutes_in_state_at_start: null
    inertia_s: 4.0
    governor_pu_per_s: 0.15
    dead_time_s: 0.0
    reserve_pu: 1.0
    costs:
      capital_per_kw: 1200.0
      replacement_per_kw: null
      om_per_kw_year: 0.0
      life_years: 25.0
      life_hours: null
fuel:
  price_per_l: 1.0
  co2_kg_per_l: 2.68
  tank_l: 20000.0
  initial_share: 1.0
  delivery_days: 14.0
  delivery_l: null
  late_probability: 0.0
  late_days: 2.0
  reserve_days: 0.0
  yearly_cap_l: null
  costs:
    capital_per_l: 1.0
    replacement_per_l: null
    om_per_l_year: 0.0
    life_years: 25.0
other_fuels: {}
tie_line: null
heat: null
security:
  rule: frequency
  nominal_hz: 50.0
  max_rocof_hz_per_s: 0.5
  rocof_window_s: 0.5
  max_deviation_hz: 0.5
  deadband_hz: 0.02
  battery_takes_part: true
  load_step: 0.15
  load_rejection: 0.0
  wind_loss: 0.0
  pv_loss: 0.0
  generator_trip: false
  battery_outage: false
  tie_outage: true
  reserve_of_load: null
  reserve_of_renewables: 0.0
  reserve_kw: 0.0
shield_preview: true
events: null
protection:
  stages:
  - - 1.0
    - 0.1
  - - 1.3
    - 0.15
  - - 1.6
    - 0.2
  relay_delay_s: 0.1
  restore_minutes: 15.0
  blackout_deviation_hz: 2.5
  restart_minutes: 45.0
  blackout_cost: 0.0
forecast:
  load_error: 0.04
  pv_error: 0.2
  wind_error: 0.35
  price_error: 0.0
windows:
  days: null
  test: null
  validation: null
economics:
  years: 20
  discount_rate: 0.08
  fuel_escalation: 0.0
  carbon_price_per_t: 0.0
  certificate_price_per_kwh: 0.0
  load_growth: 0.0
  pv_fade: 0.0
  salvage: linear
sizing:
  pv_kw:
    min: 0.0
    max: null
    step: null
    fixed: false
  wind_kw:
    min: 0.0
    max: null
    step: null
    fixed: false
  battery_kw:
    min: 0.0
    max: null
    step: null
    fixed: false
  battery_kwh:
    min: 0.0
    max: null
    step: null
    fixed: false
  generators: {}
  tank_l:
    min: 0.0
    max: null
    step: null
    fixed: false
  limits:
    unserved_share: 0.0
    insecure_share: 0.0
    event_unserved_share: 0.0005
    event_insecure_share: 0.005
    c_rate: 4.0
    least_c_rate: 0.0
    budget: null
    diesel_share: null
    curtailment: true
  evaluations: 2000
  population: null
  typical_days: 8
  swarm:
    first_inertia: 0.7
    last_inertia: 0.1
  milp:
    step_minutes: 15
    gap: 0.001
    seconds: 300.0
    refill_battery: true
