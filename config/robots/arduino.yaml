# A home-made robot with Sharp GP2D120 sensors: a template. Copy it, and put in your own measurements.
# Metres and seconds; x is ahead and y to the left of the axle's middle.
version: 1
name: arduino
control_rate: 20

driver:
  protocol: ros_arduino_bridge
  baud_rate: 57600
  ir_channels: [0, 1, 2, 3, 4, 5]  # each sensor's analogue pin

wheels:
  radius: 0.0325
  base: 0.14
  max_rate: 10.0  # rad/s
  ticks_per_revolution: 1440
  counter_bits: 32

body:
  diameter: 0.17  # or `outline: [[x, y], ...]` for a body that is not round
  height: 0.09
  mass: 0.8

ir:
  height: 0.04
  min_range: 0.04
  max_range: 0.3
  max_value: 1023
  noise: 8.0  # the standard deviation of an empty reading, in counts
  curve:
    table: [  # distance and raw value, at 3 mV a count
      [0.04, 917], [0.05, 783], [0.06, 683], [0.07, 583], [0.08, 517], [0.09, 467], [0.1, 425], [0.12, 358],
      [0.14, 308], [0.16, 268], [0.18, 242], [0.2, 217], [0.25, 167], [0.3, 133],
    ]
  # A Sharp sensor misreads what is nearer than its minimum range, so each is set back from the rim by that much.
  sensors:  # in the order that the robot reports them
    - {name: left, position: [0.0078, 0.0443], facing_deg: 80}
    - {name: diagonal_left, position: [0.0369, 0.0258], facing_deg: 35}
    - {name: front, position: [0.0450, 0.0], facing_deg: 0}
    - {name: diagonal_right, position: [0.0369, -0.0258], facing_deg: -35}
    - {name: right, position: [0.0078, -0.0443], facing_deg: -80}
    - {name: back, position: [-0.0450, 0.0], facing_deg: 180}
