# A Khepera III for the simulator, with every physical model on. The models' values are plausible, not measured.
version: 1
name: khepera3_physical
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
  beam: {rays: 5, opening_deg: 20}
  errors:
    rate: 50
    latency: 0.005
    gain_spread: 0.05
    bias_spread: 1.0
    random_walk: 0.05
    noise: 2.0
    dropouts: 0.01
    outliers: 0.001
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
  errors: {rate: 50, latency: 0.005, gain_spread: 0.05, bias_spread: 1.0, noise: 2.0, dropouts: 0.01, outliers: 0.001}

dynamics:
  drive: speed  # or voltage
  motor:
    max_voltage: 6.0
    resistance: 20.0
    inductance: 0.0005
    torque_constant: 0.0065
    rotor_inertia: 2.5e-8
    coulomb_friction: 1.0e-4
    viscous_friction: 1.0e-7
    gear_ratio: 43.2
  body_inertia: 0.0014
  wheel_mass: 0.015
  wheel_inertia: 3.3e-6
  linear_damping: 0.1
  angular_damping: 0.0002
