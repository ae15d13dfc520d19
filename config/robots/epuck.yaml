# The e-puck. Metres and seconds; x is ahead and y to the left of the axle's middle.
version: 1
name: epuck
control_rate: 20

wheels:
  radius: 0.0205
  base: 0.053
  max_rate: 6.24  # rad/s
  ticks_per_revolution: 1000
  counter_bits: 16

body:
  diameter: 0.072
  height: 0.05
  mass: 0.15

ir:
  height: 0.033
  min_range: 0.002
  max_range: 0.05
  max_value: 4095
  noise: 7.0
  curve:
    table: [[0.0, 4095], [0.005, 2133], [0.01, 1466], [0.015, 601], [0.02, 384], [0.03, 235], [0.04, 158], [0.05, 120]]
  sensors:  # in the order that the robot reports them
    - {name: front_right, position: [0.030, -0.010], facing_deg: -17}
    - {name: diagonal_right, position: [0.022, -0.025], facing_deg: -46}
    - {name: right, position: [0.000, -0.031], facing_deg: -90}
    - {name: back_right, position: [-0.030, -0.015], facing_deg: -151}
    - {name: back_left, position: [-0.030, 0.015], facing_deg: 151}
    - {name: left, position: [0.000, 0.031], facing_deg: 90}
    - {name: diagonal_left, position: [0.022, 0.025], facing_deg: 46}
    - {name: front_left, position: [0.030, 0.010], facing_deg: 17}

ambient:  # the same receivers, with the emitters off. The two ends are assumed, not measured
  max_value: 4095
  dark_value: 4000
  saturated_value: 100
  noise: 4.0
