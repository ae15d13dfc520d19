<?xml version="1.0"?>
<!-- Geometry of the profile's outline. A point is a complex number, as in the Python code. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:property name="hair" value="0.0002"/>
  <xacro:property name="sensors" value="${[ir.sensors[index] for index in python.range(len(ir.sensors))]}"/>

  <xacro:property name="cross" value="${lambda a, b: a.real * b.imag - a.imag * b.real}"/>
  <xacro:property name="length" value="${lambda a, b: hypot(b.real - a.real, b.imag - a.imag)}"/>
  <xacro:property name="sides" value="${lambda ring: [(a, b) for a, b in python.zip(ring, ring[1:] + ring[:1]) if a != b]}"/>
  <xacro:property name="given" value="${[x + y * 1j for x, y in body.outline] if 'outline' in body
      else [body.diameter / 2 * e ** (1j * radians(angle)) for angle in python.range(0, 360, 15)]}"/>
  <xacro:property name="signed_area" value="${python.sum(cross(a, b) for a, b in sides(given)) / 2}"/>
  <xacro:property name="corners" value="${given if signed_area > 0 else given[::-1]}"/>
  <xacro:property name="edges" value="${sides(corners)}"/>

  <!-- The mean over the area, of what `term` gives for the triangle between the origin and an edge. -->
  <xacro:property name="mean" value="${lambda term: python.sum(cross(a, b) * term(a, b) for a, b in edges) / (2 * fabs(signed_area))}"/>
  <xacro:property name="centroid" value="${mean(lambda a, b: (a + b) / 3)}"/>
  <xacro:property name="spread" value="${lambda u, v: mean(lambda a, b: (u(a) * v(a) + u(b) * v(b) + u(a + b) * v(a + b)) / 12) - u(centroid) * v(centroid)}"/>
  <xacro:property name="spread_xx" value="${spread(lambda p: p.real, lambda p: p.real)}"/>
  <xacro:property name="spread_yy" value="${spread(lambda p: p.imag, lambda p: p.imag)}"/>
  <xacro:property name="spread_xy" value="${spread(lambda p: p.real, lambda p: p.imag)}"/>

  <!-- How far along a line it meets each segment that it crosses. -->
  <xacro:property name="meetings" value="${lambda origin, direction, segments: [
      cross(a - origin, b - a) / cross(direction, b - a) for a, b in segments
      if (cross(direction, a - origin) > 0) != (cross(direction, b - origin) > 0)]}"/>
  <xacro:property name="crossings" value="${lambda origin, direction: meetings(origin, direction, edges)}"/>

  <!-- How deep a box on the inside of an edge can be without leaving the outline. -->
  <xacro:property name="along" value="${lambda a, b: (b - a) / length(a, b)}"/>
  <xacro:property name="room_behind" value="${lambda a, b: min([room for room in
      crossings(a + hair * along(a, b), 1j * along(a, b)) + crossings(b - hair * along(a, b), 1j * along(a, b))
      + [p.imag for p in [(corner - a) / along(a, b) for corner in corners] if length(a, b) - hair > p.real > hair]
      if room > 1e-9] or [hair])}"/>

  <!-- A ray sees its own robot and nothing within its minimum range, so it starts just where it leaves the robot. -->
  <xacro:property name="treads" value="${[(y * 1j - wheels.radius, y * 1j + wheels.radius) for y in (wheels.base / 2, -wheels.base / 2)]}"/>
  <xacro:property name="ray_start" value="${lambda sensor: 3 * hair + max([0] + meetings(
      sensor.position[0] + sensor.position[1] * 1j, e ** (1j * radians(sensor.facing_deg)), edges + treads))}"/>

  <!-- Boxes rather than a mesh: their contacts are reliable, and the description needs no other file. -->
  <xacro:macro name="edge_box" params="edge thickness bottom top scale:=1">
    <xacro:property name="direction" value="${along(*edge)}"/>
    <xacro:property name="middle" value="${scale * ((edge[0] + edge[1]) / 2 + 0.5j * thickness * direction)}"/>
    <origin xyz="${middle.real} ${middle.imag} ${(bottom + top) / 2}" rpy="0 0 ${atan2(direction.imag, direction.real)}"/>
    <geometry><box size="${scale * length(*edge)} ${scale * thickness} ${top - bottom}"/></geometry>
  </xacro:macro>
</robot>
