# A slow trolley shuttles across the straight way.
start: [0.0, 0.0, 0.0]
goal: [1.6, 0.0]
obstacles:
  - circle: {center: [1.25, 0.3], radius: 0.08}
moving_obstacles:
  - box: {center: [0.0, 0.0], size: [0.12, 0.24]}
    script: [[0, 0.7, 0.1], [10, 0.7, -0.4], [28, 0.7, 0.5], [36, 0.7, 0.1]]  # time, x, y
    repeat: true
