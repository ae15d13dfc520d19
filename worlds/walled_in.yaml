# A closed room with the goal outside. The right answer is `unreachable`.
start: [0.0, 0.0, 0.0]
goal: [1.2, 0.2]
obstacles:
  - box: {center: [0.5, 0.0], size: [0.05, 0.85]}
  - box: {center: [-0.5, 0.0], size: [0.05, 0.85]}
  - box: {center: [0.0, 0.4], size: [1.05, 0.05]}
  - box: {center: [0.0, -0.4], size: [1.05, 0.05]}
