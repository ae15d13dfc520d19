"""The rclpy wrappers and the node graph: the only importer of ROS."""
