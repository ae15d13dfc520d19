# A walking pace, for the first runs of a real robot.
/**:
  ros__parameters:
    speed: 0.08
    max_turn_rate: 1.2
wheel_command:
  ros__parameters:
    max_wheel_speed: 0.12
guard:
  ros__parameters:
    reaction_time: 0.6
