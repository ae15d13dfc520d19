# K-Team Khepera IV. Metres and seconds; x is ahead and y to the left of the axle's middle.
version: 1
name: khepera4
control_rate: 20

driver:
  protocol: khepera4

wheels:
  radius: 0.021
  base: 0.1054
  max_rate: 20.0  # rad/s; a cautious choice
  ticks_per_revolution: 19456
  counter_bits: 32

body:
  diameter: 0.14
  height: 0.058
  mass: 0.54

ir:
  height: 0.02
  min_range: 0.01
  max_range: 0.25
  max_value: 1023
  noise: 5.0
  # An assumed inverse-square curve, not a measured one: calibrate yours.
  curve:
    table: [
      [0.01, 1000], [0.02, 850], [0.03, 680], [0.04, 530], [0.05, 415], [0.07, 275], [0.1, 175], [0.15, 108],
      [0.2, 83], [0.25, 72],
    ]
  sensors:  # in the order that the robot reports them
    - {name: back_left, position: [-0.0495, 0.0495], facing_deg: 135}
    - {name: left, position: [0.0, 0.0700], facing_deg: 90}
    - {name: diagonal_left, position: [0.0495, 0.0495], facing_deg: 45}
    - {name: front, position: [0.0700, 0.0], facing_deg: 0}
    - {name: diagonal_right, position: [0.0495, -0.0495], facing_deg: -45}
    - {name: right, position: [0.0, -0.0700], facing_deg: -90}
    - {name: back_right, position: [-0.0495, -0.0495], facing_deg: -135}
    - {name: back, position: [-0.0700, 0.0], facing_deg: 180}

ambient:  # the same receivers, with the emitters off. The two ends are assumed, not measured
  max_value: 1023
  dark_value: 1000
  saturated_value: 20
  noise: 4.0
