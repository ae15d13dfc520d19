<?xml version="1.0"?>
<!-- What is only seen: a black sensor ring, a silver shell, and a circuit board with its extension bus. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="level" value="${lambda share: clearance + share * depth}"/>
  <xacro:property name="deck" value="${min(nose, tail)}"/>

  <xacro:macro name="slice" params="item bottom:=^ top:=^ scale:=^ colour:=^">
    <visual>
      <xacro:edge_box edge="${item}" thickness="${room_behind(*item)}" bottom="${level(bottom)}" top="${level(top)}" scale="${scale}"/>
      <material name="${colour}"/>
    </visual>
  </xacro:macro>
  <xacro:macro name="layer" params="link bottom top scale colour">
    <link name="${link}"><xacro:each items="${edges}" call="slice"/></link>
    <xacro:fix link="${link}"/>
    <xacro:paint link="${link}" colour="${colour}"/>
  </xacro:macro>
  <xacro:layer link="skirt" bottom="0" top="0.4" scale="0.99" colour="black"/>
  <xacro:layer link="shell" bottom="0.4" top="0.78" scale="1" colour="silver"/>
  <xacro:layer link="lid" bottom="0.78" top="0.88" scale="0.92" colour="black"/>

  <xacro:macro name="part" params="link colour x y bottom top *shape">
    <link name="${link}">
      <visual><geometry><xacro:insert_block name="shape"/></geometry><material name="${colour}"/></visual>
    </link>
    <xacro:fix link="${link}" xyz="${centroid.real + x * deck} ${centroid.imag + y * deck} ${level((bottom + top) / 2)}"/>
    <xacro:paint link="${link}" colour="${colour}"/>
  </xacro:macro>
  <xacro:part link="board" colour="green" x="0" y="0" bottom="0.88" top="0.92">
    <cylinder radius="${deck}" length="${0.04 * depth}"/>
  </xacro:part>
  <xacro:part link="processor" colour="black" x="0" y="0" bottom="0.92" top="0.96">
    <box size="${0.5 * deck} ${0.5 * deck} ${0.04 * depth}"/>
  </xacro:part>
  <xacro:part link="left_bus" colour="gold" x="0" y="0.65" bottom="0.92" top="1">
    <box size="${1.1 * deck} ${0.12 * deck} ${0.08 * depth}"/>
  </xacro:part>
  <xacro:part link="right_bus" colour="gold" x="0" y="-0.65" bottom="0.92" top="1">
    <box size="${1.1 * deck} ${0.12 * deck} ${0.08 * depth}"/>
  </xacro:part>
  <xacro:part link="front_lamp" colour="red" x="0.75" y="0" bottom="0.92" top="1">
    <cylinder radius="${0.09 * deck}" length="${0.08 * depth}"/>
  </xacro:part>
</robot>
