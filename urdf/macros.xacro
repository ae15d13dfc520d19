<?xml version="1.0"?>
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <!-- Calls a macro with each `item`. Halving the list keeps the recursion shallow. -->
  <xacro:macro name="each" params="items call">
    <xacro:if value="${len(items) == 1}">
      <xacro:call macro="${call}" item="${items[0]}"/>
    </xacro:if>
    <xacro:if value="${len(items) > 1}">
      <xacro:each items="${items[:len(items) // 2]}" call="${call}"/>
      <xacro:each items="${items[len(items) // 2:]}" call="${call}"/>
    </xacro:if>
  </xacro:macro>

  <xacro:macro name="fix" params="link xyz:='0 0 0' yaw:=0">
    <joint name="base_link_to_${link}" type="fixed">
      <parent link="base_link"/>
      <child link="${link}"/>
      <origin xyz="${xyz}" rpy="0 0 ${yaw}"/>
    </joint>
  </xacro:macro>

  <xacro:property name="colours" value="${dict(
      rubber='0.05 0.05 0.05 1', black='0.13 0.13 0.15 1', silver='0.72 0.74 0.78 1',
      green='0.05 0.38 0.18 1', red='0.8 0.1 0.08 1', gold='0.85 0.68 0.2 1')}"/>
  <xacro:macro name="named_colour" params="item">
    <material name="${item}"><color rgba="${colours[item]}"/></material>
  </xacro:macro>
  <xacro:each items="${list(colours)}" call="named_colour"/>

  <!-- Gazebo 11 ignores a URDF's colours, and takes one a link. -->
  <xacro:macro name="paint" params="link colour">
    <gazebo reference="${link}">
      <visual>
        <material><ambient>${colours[colour]}</ambient><diffuse>${colours[colour]}</diffuse></material>
      </visual>
    </gazebo>
  </xacro:macro>

  <xacro:macro name="surface" params="link friction">
    <gazebo reference="${link}">
      <mu1>${friction}</mu1>
      <mu2>${friction}</mu2>
      <kp>${1.5e6 * body.mass}</kp>
      <kd>${15 * body.mass}</kd>
      <minDepth>${wheels.radius / 200}</minDepth>
      <maxVel>0.1</maxVel>
      <maxContacts>1</maxContacts>
    </gazebo>
  </xacro:macro>

  <!-- The inside of a ray sensor, which both Gazebos read alike. -->
  <xacro:macro name="one_ray" params="sensor">
    <scan>
      <horizontal><samples>1</samples><resolution>1</resolution><min_angle>0</min_angle><max_angle>0</max_angle></horizontal>
    </scan>
    <range><min>${ray_start(sensor)}</min><max>${ray_start(sensor) + ir.max_range}</max></range>
  </xacro:macro>

  <!-- The names that libsdformat gives to base_link's boxes. -->
  <xacro:macro name="touchable" params="item">
    <collision>base_link_collision${'_%d' % item if item else ''}</collision>
  </xacro:macro>
  <xacro:macro name="whole_body">
    <xacro:each items="${list(python.range(len(edges)))}" call="touchable"/>
  </xacro:macro>
</robot>
