format: 1
pv:
  capacity_kw: 570
battery:
  power_kw: 368
  energy_kwh: 2565
generators:
  diesel:
    count: 4
fuel:
  tank_l: 600.0
