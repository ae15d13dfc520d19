# A dead end that faces the start, then pillars and a wall before the goal.
start: [0.0, 0.0, 0.0]
goal: [3.0, 0.35]
obstacles:
  - polygon: [[0.55, 0.42], [0.55, 0.36], [0.95, 0.36], [0.95, -0.22], [0.65, -0.22], [0.65, -0.28], [1.01, -0.28], [1.01, 0.42]]
  - circle: {center: [1.55, 0.5], radius: 0.16}
  - circle: {center: [1.5, -0.2], radius: 0.12}
  - circle: {center: [1.95, 0.1], radius: 0.09}
  - box: {center: [2.45, 0.3], size: [0.1, 0.7], yaw: -0.35}
  - box: {center: [2.1, -0.55], size: [0.45, 0.2], yaw: 0.3}
  - box: {center: [2.0, 0.95], size: [0.3, 0.3], yaw: 0.7}
