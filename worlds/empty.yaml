start: [0.0, 0.0, 0.0]
goal: [1.0, 0.5]
obstacles: []
