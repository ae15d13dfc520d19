# K-Team Khepera II. Metres and seconds; x is ahead and y to the left of the axle's middle.
version: 1
name: khepera2
control_rate: 10  # what 9600 baud carries

driver:
  protocol: khepera2
  baud_rate: 9600  # or 38400, as the robot's mode switch says

wheels:
  radius: 0.0076
  base: 0.053
  max_rate: 26.0  # rad/s; a cautious choice
  ticks_per_revolution: 600
  counter_bits: 32

body:
  diameter: 0.07
  height: 0.03
  mass: 0.08

ir:
  height: 0.015
  min_range: 0.002
  max_range: 0.08
  max_value: 1023
  noise: 5.0
  # Shaped after pykhepera's measurements (West, Lozano; MIT). Real sensors differ widely, so calibrate yours.
  curve:
    table: [[0.0, 1020], [0.005, 520], [0.01, 280], [0.02, 155], [0.03, 110], [0.04, 90], [0.05, 77], [0.08, 60]]
  sensors:  # in the order that the robot reports them
    - {name: left, position: [0.0131, 0.0325], facing_deg: 90}
    - {name: diagonal_left, position: [0.0256, 0.0239], facing_deg: 45}
    - {name: front_left, position: [0.0341, 0.0079], facing_deg: 10}
    - {name: front_right, position: [0.0341, -0.0079], facing_deg: -10}
    - {name: diagonal_right, position: [0.0256, -0.0239], facing_deg: -45}
    - {name: right, position: [0.0131, -0.0325], facing_deg: -90}
    - {name: back_right, position: [-0.0325, -0.0131], facing_deg: 180}
    - {name: back_left, position: [-0.0325, 0.0131], facing_deg: 180}

ambient:  # the same receivers, with the emitters off. The two ends are assumed, not measured
  max_value: 1023
  dark_value: 500
  saturated_value: 50
  noise: 4.0
