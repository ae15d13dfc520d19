<?xml version="1.0"?>
<!-- For Gazebo 11 under this project's own plugin, which casts the rays itself. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="ray" params="item">
    <gazebo reference="ir_${item.name}">
      <sensor name="ir_${item.name}" type="ray">
        <always_on>false</always_on>
        <update_rate>1</update_rate>
        <ray><xacro:one_ray sensor="${item}"/></ray>
      </sensor>
    </gazebo>
  </xacro:macro>
  <xacro:each items="${sensors}" call="ray"/>

  <xacro:macro name="ray_name" params="item"><ray>ir_${item.name}</ray></xacro:macro>
  <gazebo>
    <plugin name="lockstep" filename="libkhepera_nav_lockstep.so">
      <period>${1 / profile.control_rate}</period>
      <torque>${torque}</torque>
      <xacro:each items="${sensors}" call="ray_name"/>
    </plugin>
  </gazebo>
</robot>
