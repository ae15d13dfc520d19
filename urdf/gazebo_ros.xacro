<?xml version="1.0"?>
<!-- For Gazebo 11 under gazebo_ros_pkgs. The topics are under gazebo/, and only the `gazebo` node uses them. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="ros" params="rename">
    <ros><namespace>$(arg namespace)/gazebo</namespace><remapping>${rename}</remapping></ros>
  </xacro:macro>

  <xacro:macro name="ray" params="item">
    <gazebo reference="ir_${item.name}">
      <sensor name="ir_${item.name}" type="ray">
        <always_on>true</always_on>
        <update_rate>${profile.control_rate}</update_rate>
        <visualize>true</visualize>
        <ray><xacro:one_ray sensor="${item}"/></ray>
        <plugin name="ir_${item.name}" filename="libgazebo_ros_ray_sensor.so">
          <xacro:ros rename="~/out:=ir/${item.name}"/>
          <output_type>sensor_msgs/LaserScan</output_type>
        </plugin>
      </sensor>
    </gazebo>
  </xacro:macro>
  <xacro:each items="${sensors}" call="ray"/>

  <gazebo reference="base_link">
    <sensor name="touch" type="contact">
      <always_on>true</always_on>
      <update_rate>${profile.control_rate}</update_rate>
      <contact><xacro:whole_body/></contact>
      <plugin name="touch" filename="libgazebo_ros_bumper.so"><xacro:ros rename="bumper_states:=contacts"/></plugin>
    </sensor>
  </gazebo>

  <gazebo>
    <plugin name="motors" filename="libgazebo_ros_diff_drive.so">
      <xacro:ros rename="cmd_vel:=drive"/>
      <update_rate>0</update_rate>
      <left_joint>left_wheel_joint</left_joint>
      <right_joint>right_wheel_joint</right_joint>
      <wheel_separation>${wheels.base}</wheel_separation>
      <wheel_diameter>${2 * wheels.radius}</wheel_diameter>
      <max_wheel_torque>${torque}</max_wheel_torque>
      <publish_odom>false</publish_odom>
      <publish_odom_tf>false</publish_odom_tf>
    </plugin>
    <plugin name="encoders" filename="libgazebo_ros_joint_state_publisher.so">
      <xacro:ros rename="joint_states:=wheels"/>
      <update_rate>${4 * profile.control_rate}</update_rate>
      <joint_name>left_wheel_joint</joint_name>
      <joint_name>right_wheel_joint</joint_name>
    </plugin>
    <plugin name="truth" filename="libgazebo_ros_p3d.so">
      <xacro:ros rename="odom:=pose"/>
      <update_rate>${2 * profile.control_rate}</update_rate>
      <body_name>base_link</body_name>
    </plugin>
  </gazebo>
</robot>
