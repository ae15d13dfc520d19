# A U that opens towards the start: a false minimum for the textbook field.
start: [0.0, 0.0, 0.0]
goal: [1.6, 0.0]
obstacles:
  - box: {center: [1.0, 0.0], size: [0.05, 0.85]}
  - box: {center: [0.75, 0.4], size: [0.5, 0.05]}
  - box: {center: [0.75, -0.4], size: [0.5, 0.05]}
