# K-Team Khepera III, with firmware 3.0 or later. Metres and seconds; x is ahead and y to the left of the axle's middle.
version: 1
name: khepera3_fw3
control_rate: 20

driver:
  protocol: khepera3
  min_speed: 0.015  # it cannot hold a speed under about 14 mm/s

wheels:
  radius: 0.021
  base: 0.0885
  max_rate: 15.0  # rad/s
  ticks_per_revolution: 4198
  counter_bits: 32

body:
  height: 0.07
  mass: 0.69
  outline: [
    [0.074, 0.010], [0.057, 0.043], [0.033, 0.064], [-0.024, 0.064], [-0.042, 0.043], [-0.048, 0.010],
    [-0.048, -0.010], [-0.042, -0.043], [-0.024, -0.064], [0.033, -0.064], [0.057, -0.043], [0.074, -0.010],
  ]

ir:
  height: 0.02  # above the floor
  min_range: 0.02
  max_range: 0.2
  max_value: 4095
  noise: 4.0  # the standard deviation of an empty reading, in counts
  curve:
    exponential: {peak: 3960, decay: 30}  # peak * exp(-decay * (distance - min_range))
  sensors:  # in the order that the robot reports them
    - {name: back_left, position: [-0.038, 0.048], facing_deg: 128}
    - {name: left, position: [0.019, 0.064], facing_deg: 75}
    - {name: diagonal_left, position: [0.050, 0.050], facing_deg: 42}
    - {name: front_left, position: [0.070, 0.017], facing_deg: 13}
    - {name: front_right, position: [0.070, -0.017], facing_deg: -13}
    - {name: diagonal_right, position: [0.050, -0.050], facing_deg: -42}
    - {name: right, position: [0.019, -0.064], facing_deg: -75}
    - {name: back_right, position: [-0.038, -0.048], facing_deg: -128}
    - {name: back, position: [-0.048, 0.0], facing_deg: 180}

ambient:  # the same receivers, with the emitters off. The two ends are assumed, not measured
  max_value: 4095
  dark_value: 4000
  saturated_value: 100
  noise: 4.0
