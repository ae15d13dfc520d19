<?xml version="1.0"?>
<!-- Any profile's robot. base_link is on the floor, under the middle of the axle. -->
<robot name="khepera" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="profile" default="../config/robots/khepera3.yaml"/>
  <!-- What drives it: none, lockstep, gazebo_ros or ros_gz. -->
  <xacro:arg name="gazebo" default="none"/>
  <!-- Of the plugins' topics: empty, or with a leading slash. -->
  <xacro:arg name="namespace" default=""/>

  <xacro:property name="profile_file" value="$(arg profile)"/>
  <xacro:property name="profile" value="${xacro.load_yaml(profile_file)}"/>
  <xacro:property name="wheels" value="${profile['wheels']}"/>
  <xacro:property name="body" value="${profile['body']}"/>
  <xacro:property name="ir" value="${profile['ir']}"/>

  <xacro:include filename="macros.xacro"/>
  <xacro:include filename="outline.xacro"/>

  <xacro:property name="clearance" value="${min(wheels.radius / 3, ir.height / 2, body.height / 4)}"/>
  <xacro:property name="depth" value="${body.height - clearance}"/>
  <xacro:property name="mid_height" value="${clearance + depth / 2}"/>
  <xacro:property name="wheel_mass" value="${0.03 * body.mass}"/>
  <xacro:property name="wheel_width" value="${wheels.radius / 3}"/>
  <xacro:property name="chassis_mass" value="${body.mass - 2 * wheel_mass}"/>
  <!-- The casters stand just inside the outline, and always beyond both the axle and the centre of mass. -->
  <xacro:property name="reach" value="${lambda way: 0.85 * max(crossings(0, way) + [wheels.radius + max(0, way * centroid.real / 0.85)])}"/>
  <xacro:property name="nose" value="${reach(1)}"/>
  <xacro:property name="tail" value="${reach(-1)}"/>
  <!-- Half of what would tip the robot over, and at most half a g. -->
  <xacro:property name="acceleration" value="${4.9 * min(1, (nose - centroid.real) / mid_height, (tail + centroid.real) / mid_height)}"/>
  <xacro:property name="torque" value="${body.mass * acceleration * wheels.radius / 2}"/>

  <xacro:macro name="wall" params="item">
    <collision>
      <xacro:edge_box edge="${item}" thickness="${room_behind(*item) / 2}" bottom="${clearance}" top="${body.height}"/>
    </collision>
  </xacro:macro>

  <link name="base_link">
    <xacro:each items="${edges}" call="wall"/>
  </link>
  <!-- Smooth and damped: a hard body bounces off a wall. -->
  <gazebo reference="base_link">
    <mu1>0</mu1>
    <mu2>0</mu2>
    <kp>${1.5e5 * body.mass}</kp>
    <kd>${1.5e4 * body.mass}</kd>
  </gazebo>

  <!-- A uniform prism. It is a link of its own because KDL takes no inertia on the root. -->
  <link name="chassis">
    <inertial>
      <origin xyz="${centroid.real} ${centroid.imag} ${mid_height}"/>
      <mass value="${chassis_mass}"/>
      <inertia ixx="${chassis_mass * (spread_yy + depth ** 2 / 12)}" iyy="${chassis_mass * (spread_xx + depth ** 2 / 12)}"
               izz="${chassis_mass * (spread_xx + spread_yy)}" ixy="${-chassis_mass * spread_xy}" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <xacro:fix link="chassis"/>

  <xacro:macro name="wheel" params="side y">
    <xacro:property name="radius" value="${wheels.get(side + '_radius') or wheels.radius}"/>
    <link name="${side}_wheel">
      <inertial>
        <mass value="${wheel_mass}"/>
        <xacro:property name="across" value="${wheel_mass * (3 * radius ** 2 + wheel_width ** 2) / 12}"/>
        <inertia ixx="${across}" iyy="${wheel_mass * radius ** 2 / 2}" izz="${across}" ixy="0" ixz="0" iyz="0"/>
      </inertial>
      <visual>
        <origin rpy="${pi / 2} 0 0"/>
        <geometry><cylinder radius="${radius}" length="${wheel_width}"/></geometry>
        <material name="rubber"/>
      </visual>
      <!-- A knife edge. A wide tread scrubs in turns, and a sphere would stand out of the body. -->
      <collision>
        <origin rpy="${pi / 2} 0 0"/>
        <geometry><cylinder radius="${radius}" length="${wheels.base / 20000}"/></geometry>
      </collision>
    </link>
    <joint name="${side}_wheel_joint" type="continuous">
      <parent link="base_link"/>
      <child link="${side}_wheel"/>
      <origin xyz="0 ${y} ${radius}"/>
      <axis xyz="0 1 0"/>
      <limit effort="${torque}" velocity="${wheels.max_rate}"/>
    </joint>
    <xacro:paint link="${side}_wheel" colour="rubber"/>
    <xacro:surface link="${side}_wheel" friction="1.5"/>
  </xacro:macro>
  <xacro:wheel side="left" y="${wheels.base / 2}"/>
  <xacro:wheel side="right" y="${-wheels.base / 2}"/>

  <!-- A hair above the floor, so that the wheels always carry weight. -->
  <xacro:macro name="caster" params="end x">
    <xacro:property name="radius" value="${min(clearance / 2, fabs(x) / 10)}"/>
    <link name="${end}_caster">
      <visual><geometry><sphere radius="${radius}"/></geometry><material name="silver"/></visual>
      <collision><geometry><sphere radius="${radius}"/></geometry></collision>
    </link>
    <xacro:fix link="${end}_caster" xyz="${x} 0 ${radius + fabs(x) / 1000}"/>
    <xacro:paint link="${end}_caster" colour="silver"/>
    <xacro:surface link="${end}_caster" friction="0"/>
  </xacro:macro>
  <xacro:caster end="front" x="${nose}"/>
  <xacro:caster end="back" x="${-tail}"/>

  <xacro:macro name="mount" params="item">
    <link name="ir_${item.name}">
      <visual>
        <origin xyz="${ray_start(item) - hair - clearance / 2} 0 0"/>
        <geometry><box size="${clearance} ${1.3 * clearance} ${clearance}"/></geometry>
        <material name="red"/>
      </visual>
    </link>
    <xacro:fix link="ir_${item.name}" xyz="${item.position[0]} ${item.position[1]} ${ir.height}" yaw="${radians(item.facing_deg)}"/>
    <xacro:paint link="ir_${item.name}" colour="red"/>
  </xacro:macro>
  <xacro:each items="${sensors}" call="mount"/>

  <xacro:include filename="looks.xacro"/>
  <xacro:if value="${'$(arg gazebo)' != 'none'}">
    <xacro:include filename="$(arg gazebo).xacro"/>
  </xacro:if>
</robot>
