"""Reading Gazebo's SDF, from this computer only."""
