format: 1
name: ice-road-mine
description: A northern mine with wind, a battery and one delivery of diesel a year,
  on a synthetic year.
currency: USD
seed: 1
step_minutes: 60
load:
  file: null
  synthetic: arctic
  first_day: null
  last_day: null
  fill_gaps_hours: 3.0
  variability: 0.0
  step_minutes: null
  start: null
  timezone: null
  stamps: null
  day_first: null
  time_column: null
  decimal: null
  encoding: null
  sheet: null
  height_m: null
  latitude: null
  longitude: null
  constant: null
  values: null
  repeat: false
  column: null
  unit: null
  tag: null
  tag_column: null
  quality_column: null
  logged: null
  valid_range: null
  rated_kw: null
  scale: null
  scale_to_mean: 9500.0
  scale_to_peak: null
load_classes:
  critical:
    share: 0.2
    shed_price_per_kwh: 20.0
    shape: null
  process:
    share: 0.7
    shed_price_per_kwh: 5.0
    shape: null
  deferrable:
    share: 0.05
    from_hour: 0.0
    to_hour: 24.0
    max_kw: 1500.0
    shed_price_per_kwh: 2.0
  non_critical:
    share: 0.05
    shed_price_per_kwh: 1.5
    shape: null
shed_price_per_kwh: null
dump_price_per_kwh: 0.0
penalties: null
weather: null
temperature:
  file: null
  synthetic: arctic
  first_day: null
  last_day: null
  fill_gaps_hours: 3.0
  variability: 0.0
  step_minutes: null
  start: null
  timezone: null
  stamps: null
  day_first: null
  time_column: null
  decimal: null
  encoding: null
  sheet: null
  height_m: null
  latitude: null
  longitude: null
  constant: null
  values: null
  repeat: false
  column: null
  unit: null
  tag: null
  tag_column: null
  quality_column: null
  logged: null
  valid_range: null
  rated_kw: null
  scale: null
  scale_to_mean: null
  scale_to_peak: null
pv: null
wind:
  capacity_kw: 14000.0
  profile:
    file: null
    synthetic: arctic
    first_day: null
    last_day: null
    fill_gaps_hours: 3.0
    variability: 0.0
    step_minutes: null
    start: null
    timezone: null
    stamps: null
    day_first: null
    time_column: null
    decimal: null
    encoding: null
    sheet: null
    height_m: null
    latitude: null
    longitude: null
    constant: null
    values: null
    repeat: false
    column: null
    unit: null
    tag: null
    tag_column: null
    quality_column: null
    logged: null
    valid_range: null
    rated_kw: null
    scale: null
    scale_to_mean: null
    scale_to_peak: null
  turbine:
    hub_height_m: 100.0
    shear_exponent: 0.14
    cut_in_m_per_s: 3.0
    rated_m_per_s: 12.0
    cut_out_m_per_s: 25.0
    curve: cubic
    power_curve: []
    power_column: null
    rated_kw: null
    efficiency: 1.0
  costs:
    capital_per_kw: 2200.0
    replacement_per_kw: null
    om_per_kw_year: 60.0
    life_years: 25.0
    parts: {}
battery:
  power_kw: 6000.0
  energy_kwh: 18000.0
  soc_min: 0.1
  soc_max: 0.9
  soc_initial: 0.5
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  self_discharge_per_day: 0.001
  grid_forming: true
  lag_s: 0.0
  droop_hz: 1.0
  virtual_inertia_s: 2.0
  headroom_limits: order
  cell_temperature_c: 25.0
  derating: null
  ageing:
    model: rainflow
    cycles_at_full_depth: 6000.0
    depth_exponent: 1.5
    cycle_life: []
    end_of_life_fade: 0.2
  costs:
    capital_per_kw: 968.0
    replacement_per_kw: null
    om_per_kw_year: 7.57
    life_years: 12.0
    capital_per_kwh: 253.0
    replacement_per_kwh: null
    om_per_kwh_year: 0.0
    life_cycles: null
generators:
  diesel:
    rated_kw: 1640.0
    count: 8
    min_load: 0.3
    max_load: 1.0
    fuel: diesel
    fuel_l_per_kwh: 0.25
    no_load_l_per_h: 0.0
    efficiency: 0.35
    fuel_curve:
    - - 0.25
      - 114.0
    - - 0.5
      - 200.0
    - - 0.75
      - 291.0
    - - 1.0
      - 394.0
    efficiency_curve: []
    derating:
      share: 1.0
      hot_c: 40.0
      share_per_c: 0.02
    auxiliary_kw: 30.0
    maintenance:
      every_hours: 500.0
      hours: 8.0
    heat_kw_per_kw: 0.0
    om_per_kwh: 0.0
    om_per_h: 20.0
    quadratic_cost_per_kw2_h: 0.0
    pollutant_cost_per_kwh: 0.0
    start_cost: 20.0
    stop_cost: 0.0
    start_delay_minutes: 0.0
    min_up_minutes: 15.0
    min_down_minutes: 5.0
    ramp_pu_per_minute: null
    online_at_start: 0
    minutes_in_state_at_start: null
    inertia_s: 0.7
    governor:
      model: degov
      load_step: 0.5
      dip: 0.07
      k: 20.0
      t1_s: 0.01
      t2_s: 0.02
      t3_s: 0.2
      t4_s: 0.25
      t5_s: 0.009
      t6_s: 0.0384
      delay_s: 0.01
      max_torque_pu: 1.1
    governor_pu_per_s: 0.15
    dead_time_s: 0.0
    reserve_pu: 1.0
    costs:
      capital_per_kw: 1200.0
      replacement_per_kw: null
      om_per_kw_year: 52.5
      life_years: 25.0
      life_hours: null
  airlift:
    rated_kw: 1640.0
    count: 4
    min_load: 0.3
    max_load: 1.0
    fuel: flown
    fuel_l_per_kwh: 0.25
    no_load_l_per_h: 0.0
    efficiency: 0.35
    fuel_curve: []
    efficiency_curve:
    - - 0.25
      - 0.36
    - - 0.5
      - 0.41
    - - 0.75
      - 0.423
    - - 1.0
      - 0.416
    derating: null
    auxiliary_kw: 30.0
    maintenance: null
    heat_kw_per_kw: 0.0
    om_per_kwh: 0.0
    om_per_h: 20.0
    quadratic_cost_per_kw2_h: 0.0
    pollutant_cost_per_kwh: 0.0
    start_cost: 20.0
    stop_cost: 0.0
    start_delay_minutes: 0.0
    min_up_minutes: 15.0
    min_down_minutes: 5.0
    ramp_pu_per_minute: null
    online_at_start: 0
    minutes_in_state_at_start: null
    inertia_s: 0.8
    governor: null
    governor_pu_per_s: 0.3
    dead_time_s: 0.0
    reserve_pu: 0.5
    costs:
      capital_per_kw: 1200.0
      replacement_per_kw: null
      om_per_kw_year: 52.5
      life_years: 25.0
      life_hours: null
condensers: null
fuel:
  price_per_l: 1.1
  co2_kg_per_l: 2.68
  tank_l: 8500000.0
  initial_share: 1.0
  delivery_days: 365.0
  delivery_l: null
  late_probability: 0.0
  late_days: 2.0
  reserve_days: 0.0
  reserve_of: load
  yearly_cap_l: null
  costs:
    capital_per_l: 1.0
    replacement_per_l: null
    om_per_l_year: 0.0
    life_years: 25.0
other_fuels:
  flown:
    price_per_kwh: 0.2
    price_per_gj: null
    co2_kg_per_kwh: 0.268
    co2_kg_per_gj: null
    hhv_per_lhv: 1.0
tie_line: null
heat: null
security:
  rule: dynamic
  nominal_hz: 50.0
  max_rocof_hz_per_s: 3.0
  rocof_window_s: 0.5
  max_deviation_hz: 2.5
  deadband_hz: 0.02
  battery_takes_part: true
  load_step: 0.1
  load_rejection: 0.1
  load_step_kw: 2000.0
  load_rejection_kw: 4300.0
  fast_shedding_share: 0.0
  wind_loss: 0.15
  pv_loss: 0.2
  generator_trip: true
  battery_outage: false
  tie_outage: true
  min_units_online: 0
  reserve_of_load: null
  reserve_of_renewables: 0.0
  reserve_kw: 0.0
shield_preview: nowcast
controller: pms
events:
  generator_trip:
    per_year: 4.0
    hours: 8.0
  load_step:
    per_year: 24.0
    share: 0.15
    size_kw: 2000.0
  load_rejection:
    per_year: 12.0
    share: 0.15
    size_kw: 4300.0
  wind_loss:
    per_year: 12.0
    share: 0.15
    size_kw: null
  pv_loss:
    per_year: 0.0
    share: 0.15
    size_kw: null
  battery_outage:
    per_year: 0.5
    hours: 4.0
  tie_outage:
    per_year: 0.0
    hours: 4.0
  road_closure:
    per_year: 0.0
    hours: 4.0
  start_failure_probability: 0.01
  start_failure_hours: 1.0
  scripted: []
protection:
  stages:
  - - 2.7
    - 0.1
  - - 3.0
    - 0.15
  - - 3.3
    - 0.2
  relay_delay_s: 0.1
  restore_minutes: 15.0
  blackout_deviation_hz: 5.0
  restart_minutes: 45.0
  blackout_cost: 50000.0
forecast:
  load_error: 0.04
  pv_error: 0.2
  wind_error: 0.35
  price_error: 0.0
windows:
  days: 7.0
  test:
  - 14
  - 60
  - 105
  - 151
  - 196
  - 242
  - 287
  - 333
  validation:
  - 37
  - 128
  - 219
  - 310
years:
  wind_spread: null
  pv_spread: null
  load_spread: 0.0
economics:
  years: 12
  discount_rate: 0.08
  fuel_escalation: 0.0
  carbon_price_per_t: 0.0
  carbon_price_by_year: null
  certificate_price_per_kwh: 0.0
  load_growth: 0.0
  load_by_year: null
  pv_fade: 0.0
  salvage: declining
  fixed_capital: 5000000.0
  closure_cost: 2000000.0
  tax_rate: 0.0
  depreciation_rate: 0.2
sizing:
  pv_kw:
    min: 0.0
    max: null
    step: null
    fixed: false
  wind_kw:
    min: 0.0
    max: 60000.0
    step: 6000.0
    fixed: false
  battery_kw:
    min: 0.0
    max: 25000.0
    step: 500.0
    fixed: false
  battery_kwh:
    min: 0.0
    max: 100000.0
    step: 500.0
    fixed: false
  generators:
    diesel:
      count:
        min: 0.0
        max: 12.0
        step: null
        fixed: false
      rated_kw: null
    airlift:
      count:
        min: 0.0
        max: null
        step: null
        fixed: true
      rated_kw: null
  condensers:
    min: 0.0
    max: null
    step: null
    fixed: false
  tank_l:
    min: 350000.0
    max: 1000000.0
    step: null
    fixed: false
  limits:
    unserved_share: 0.0
    insecure_share: 0.0
    unforeseen_insecure_share: 0.0002
    event_unserved_share: 0.0005
    event_insecure_share: 0.005
    c_rate: 4.0
    least_c_rate: 0.0
    budget: null
    diesel_share: null
    renewable_share: null
    curtailment: true
    refill_battery: false
    spare_units: 2
    passed_share: 0.95
  pick: cheapest
  evaluations: 2000
  population: null
  typical_days: 8
  refinements: null
  design_years: null
  validation_years: null
  swarm:
    first_inertia: 0.7
    last_inertia: 0.1
  milp:
    step_minutes: 15
    gap: 0.001
    seconds: 300.0
    refill_battery: true
