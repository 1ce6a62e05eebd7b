# The benchmark: an underground mine with a 10 MW load, on a synthetic year.
#
# The series follow the statistics in Table 2 of Ranjbar et al., "Frequency-Constrained Autonomous
# Microgrid Planning for Mining Industry Applications", and the PV, wind and generator prices and
# the frequency limits are that paper's. Every other figure is our own round assumption.
format: 1
name: mine
description: An underground mine with wind, sun, a battery and split diesel, on a synthetic year.
step_minutes: 5

load: {synthetic: mine}
temperature: {synthetic: mine}
load_classes:
  critical: {share: 0.25, shed_price_per_kwh: 20}
  process: {share: 0.62, shed_price_per_kwh: 5}
  deferrable: {share: 0.08, shed_price_per_kwh: 2, max_kw: 2000}
  non_critical: {share: 0.05, shed_price_per_kwh: 1.5}

pv:
  capacity_kw: 14000
  profile: {synthetic: mine}
  costs: {capital_per_kw: 1800, om_per_kw_year: 45, life_years: 25}
wind:
  capacity_kw: 18000
  profile: {synthetic: mine}
  costs: {capital_per_kw: 2200, om_per_kw_year: 60, life_years: 25}

battery:
  power_kw: 8000
  energy_kwh: 16000
  soc_min: 0.1
  soc_max: 0.9
  soc_initial: 0.5
  charge_efficiency: 0.95
  discharge_efficiency: 0.95
  self_discharge_per_day: 0.001
  grid_forming: true
  droop_hz: 0.03
  virtual_inertia_s: 4
  derating: {cold_c: 0, hot_c: 38, share_per_c: 0.04}
  ageing: {model: rainflow, cycles_at_full_depth: 4000, depth_exponent: 1.5}
  costs: {capital_per_kw: 300, capital_per_kwh: 400, replacement_per_kwh: 250, life_years: 15}

generators:
  large:
    rated_kw: 2500
    count: 4
    min_load: 0.3
    fuel_l_per_kwh: 0.24
    no_load_l_per_h: 75
    om_per_h: 25
    start_cost: 60
    start_delay_minutes: 5
    min_up_minutes: 30
    min_down_minutes: 15
    ramp_pu_per_minute: 0.2
    inertia_s: 4
    governor_pu_per_s: 0.15
    dead_time_s: 0.1
    reserve_pu: 0.4
  medium:
    rated_kw: 1250
    count: 3
    min_load: 0.3
    fuel_l_per_kwh: 0.25
    no_load_l_per_h: 40
    om_per_h: 14
    start_cost: 30
    min_up_minutes: 20
    min_down_minutes: 10
    inertia_s: 3
    governor_pu_per_s: 0.2
    dead_time_s: 0.1
    reserve_pu: 0.4
  small:
    rated_kw: 600
    count: 2
    min_load: 0.3
    fuel_l_per_kwh: 0.26
    no_load_l_per_h: 21
    om_per_h: 8
    start_cost: 15
    min_up_minutes: 10
    min_down_minutes: 5
    inertia_s: 2
    governor_pu_per_s: 0.25
    dead_time_s: 0.1
    reserve_pu: 0.4

fuel:
  price_per_l: 1.0
  tank_l: 600000
  delivery_days: 14
  late_probability: 0.1
  late_days: 2
  reserve_days: 3

security:
  rule: frequency
  nominal_hz: 50
  max_rocof_hz_per_s: 0.5
  max_deviation_hz: 0.5
  deadband_hz: 0.02
  load_step: 0.15
  load_rejection: 0.15
  wind_loss: 0.15
  pv_loss: 0.2
  generator_trip: true

events:
  generator_trip: {per_year: 4, hours: 8}
  load_step: {per_year: 24, share: 0.15}
  load_rejection: {per_year: 12, share: 0.15}
  wind_loss: {per_year: 12, share: 0.15}
  pv_loss: {per_year: 24, share: 0.2}
  battery_outage: {per_year: 0.5, hours: 4}
  road_closure: {per_year: 1, hours: 72}
  start_failure_probability: 0.005
protection: {blackout_cost: 20000}

windows:
  days: 7
  test: [14, 60, 105, 151, 196, 242, 287, 333]
  validation: [37, 128, 219, 310]

economics: {years: 20, discount_rate: 0.08}

sizing:
  pv_kw: {max: 35000}
  wind_kw: {max: 35000}
  battery_kw: {max: 15000}
  battery_kwh: {max: 80000}
  limits:
    # Without events, nothing may go unserved or insecure. With them, some harm comes whatever is
    # built, because the rule does not cover the loss of the battery: allow about 4 hours of the
    # load, and 44 insecure hours, in a year.
    event_unserved_share: 0.0005
    event_insecure_share: 0.005
