# A lamp at the goal, behind the robot's shoulder. It shines over the whole start, between two pillars.
start: [0.0, 0.0, 2.2]
goal: [1.4, 0.0]
obstacles:
  - circle: {center: [0.55, 0.14], radius: 0.08}
  - circle: {center: [0.95, -0.3], radius: 0.1}
  - box: {center: [1.3, 0.45], size: [0.5, 0.06], yaw: -0.3}
lamps:
  - {position: [1.4, 0.0], intensity: 0.02}
