# A Khepera III for the simulator, whose only light sensor is a pair of cells above the axle's middle.
version: 1
name: two_cell
control_rate: 20

wheels:
  radius: 0.021
  base: 0.0885
  max_rate: 15.0  # rad/s
  ticks_per_revolution: 2765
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

ambient:
  max_value: 4095
  dark_value: 100
  saturated_value: 4000
  noise: 4.0
  sensors:  # at right angles, so that the bearing is atan((left - right) / (left + right))
    - {name: left, position: [0.0, 0.0], facing_deg: 45}
    - {name: right, position: [0.0, 0.0], facing_deg: -45}
