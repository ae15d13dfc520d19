# One pillar, a little off the straight way.
start: [0.0, 0.0, 0.0]
goal: [1.2, 0.0]
obstacles:
  - circle: {center: [0.6, 0.06], radius: 0.1}
