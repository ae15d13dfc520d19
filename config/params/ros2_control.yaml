# A robot under ros2_control, with a joint_state_broadcaster, a velocity controller and a range_sensor_broadcaster
# for each sensor. Copy this, put in your own names, and use it with --backend external or navigation.launch.py.
odometry:
  ros__parameters:
    odometry_source: joint_states
    left_wheel_joint: left_wheel_joint
    right_wheel_joint: right_wheel_joint
ir_ranges:
  ros__parameters:
    ir_source: range
    range_topics: "{name}_range_broadcaster/range"  # {name} is the sensor's in the profile
    publish_sensor_tf: false  # the robot's own URDF has the frames
wheel_command:
  ros__parameters:
    wheel_cmd_topic: velocity_controller/commands  # its `joints` must list the left wheel first
