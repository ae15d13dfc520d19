# The e-puck of `ros2 launch webots_ros2_epuck robot_launch.py`, for --backend external or navigation.launch.py.
/**:
  ros__parameters:
    robot: epuck
    use_sim_time: true
    stamped_cmd_vel: true  # false on Humble
odometry:
  ros__parameters:
    odometry_source: odom  # its diff_drive_controller publishes that, and the transform
ir_ranges:
  ros__parameters:
    # Not its scan, in which a sensor that sees nothing looks like one that touches something.
    ir_source: range
    range_topics: "/ps{index}"
    publish_scan: false
