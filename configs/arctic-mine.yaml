# The mine in northern Quebec of "On bilevel planning of advanced microgrids" (Cahiers du GERAD
# G-2017-22), on a synthetic year with its 10 MW peak and 9.5 MW mean. Prices are from its Table 1,
# and the plant is near its bilevel design in Table 2. "Ours" marks what it does not give.
#
#   mgenv size arctic-mine --method bilevel    expand the three diesels, the line and the boiler
format: 1
name: arctic-mine
description: A northern mine with a heat load and a line to its neighbour, on a synthetic year.
step_minutes: 60

load: {synthetic: arctic}
load_classes: # 10% demand response. A daily quota stands in for the paper's store of energy.
  process: {share: 0.9}
  deferrable: {share: 0.1}

heat:
  load: {synthetic: arctic} # ours, as is the boiler's efficiency
  boiler_fuel: gas
  boiler_efficiency: 0.85
  deferrable: {share: 0.1}

wind:
  capacity_kw: 7500
  profile: {synthetic: arctic}
  costs: {capital_per_kw: 2213, om_per_kw_year: 10, life_years: 20}

battery: # four hours of compressed air; the efficiencies are ours
  power_kw: 1000
  energy_kwh: 4000
  charge_efficiency: 0.85
  discharge_efficiency: 0.85
  costs: {capital_per_kw: 600, capital_per_kwh: 0, life_years: 20}

# The diesels are there already, so they cost no capital. Fuel curves and minimum loads are ours.
generators:
  large:
    rated_kw: 5000
    min_load: 0.3
    fuel_l_per_kwh: 0.24
    no_load_l_per_h: 100
    om_per_kwh: 0.003
    costs: {capital_per_kw: 0, om_per_kw_year: 15}
  small:
    rated_kw: 1500
    count: 2
    min_load: 0.3
    fuel_l_per_kwh: 0.25
    no_load_l_per_h: 35
    om_per_kwh: 0.003
    costs: {capital_per_kw: 0, om_per_kw_year: 15}
  chp:
    rated_kw: 345
    count: 2
    fuel: gas
    efficiency: 0.35 # ours, as is the heat
    heat_kw_per_kw: 1.2
    om_per_kwh: 0.006
    costs: {capital_per_kw: 1200, life_years: 20}
  biomass: # all ours: the paper says only that it is expensive
    rated_kw: 275
    count: 2
    fuel: wood
    efficiency: 0.25
    om_per_kwh: 0.01
    costs: {capital_per_kw: 5000, om_per_kw_year: 110, life_years: 20}

fuel: {price_per_l: 0.76, co2_kg_per_l: 2.64}
other_fuels:
  gas: {price_per_kwh: 0.01116, co2_kg_per_kwh: 0.18} # 3.1 a GJ; the emissions are ours
  wood: {price_per_kwh: 0.025}

tie_line: # all ours: dearer than diesel, since the paper buys from it as a last resort
  import_kw: 3000
  import_price: 0.24
  peak_charge_per_kw_month: 15

economics: {years: 20, discount_rate: 0.035, carbon_price_per_t: 14.3}

sizing: # the ranges and the budget are ours
  wind_kw: {max: 15000, step: 250}
  battery_kw: {max: 3750, step: 250}
  battery_kwh: {max: 15000, step: 1000}
  generators:
    large: {count: {fixed: true}}
    small: {count: {fixed: true}}
    # At the published gas price, CHP would displace everything. The published design has 690 kW.
    chp: {count: {max: 2}}
    biomass: {count: {max: 7}}
  limits:
    c_rate: 0.25
    least_c_rate: 0.25
    budget: 21000000 # about what the published design costs
  milp: {gap: 0.01}
