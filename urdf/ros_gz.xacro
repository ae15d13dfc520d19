<?xml version="1.0"?>
<!-- For Gazebo Harmonic. ros_gz_bridge carries the topics under gazebo/ to the `gazebo` node. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="ray" params="item">
    <gazebo reference="ir_${item.name}">
      <sensor name="ir_${item.name}" type="gpu_lidar">
        <topic>$(arg namespace)/gazebo/ir/${item.name}</topic>
        <always_on>true</always_on>
        <update_rate>${profile.control_rate}</update_rate>
        <lidar><xacro:one_ray sensor="${item}"/></lidar>
      </sensor>
    </gazebo>
  </xacro:macro>
  <xacro:each items="${sensors}" call="ray"/>

  <gazebo reference="base_link">
    <sensor name="touch" type="contact">
      <contact>
        <xacro:whole_body/>
        <topic>$(arg namespace)/gazebo/contacts</topic>
      </contact>
    </sensor>
  </gazebo>

  <gazebo>
    <plugin name="gz::sim::systems::DiffDrive" filename="gz-sim-diff-drive-system">
      <topic>$(arg namespace)/gazebo/drive</topic>
      <left_joint>left_wheel_joint</left_joint>
      <right_joint>right_wheel_joint</right_joint>
      <wheel_separation>${wheels.base}</wheel_separation>
      <wheel_radius>${wheels.radius}</wheel_radius>
    </plugin>
    <plugin name="gz::sim::systems::JointStatePublisher" filename="gz-sim-joint-state-publisher-system">
      <topic>$(arg namespace)/gazebo/wheels</topic>
      <joint_name>left_wheel_joint</joint_name>
      <joint_name>right_wheel_joint</joint_name>
    </plugin>
    <plugin name="gz::sim::systems::OdometryPublisher" filename="gz-sim-odometry-publisher-system">
      <odom_topic>$(arg namespace)/gazebo/pose</odom_topic>
      <odom_publish_frequency>${2 * profile.control_rate}</odom_publish_frequency>
      <odom_frame>world</odom_frame>
      <robot_base_frame>base_link</robot_base_frame>
    </plugin>
  </gazebo>
</robot>
