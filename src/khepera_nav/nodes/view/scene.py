"""The picture: the world, the map, the paths and the robot."""

from math import inf

import numpy as np
from viser import SceneApi

from khepera_nav.geometry import Pose, Vectors
from khepera_nav.nodes.view import shapes
from khepera_nav.nodes.view.layers import Layer, Lines, Patches, light_evenly
from khepera_nav.nodes.view.scenery import Scenery
from khepera_nav.nodes.view.telemetry import MOST_ARROWS, Line, Map, Telemetry, Trail
from khepera_nav.report.colours import ESTIMATE, GRID, INK, OBSTACLE_EDGE, OTHER, RAY, SERIES
from khepera_nav.sim.backend import CLOCK_START

TRUE_PATH, PLAN, GOAL, SPREAD = SERIES[:4]
SEEN_FREE = "#e0f0fb"
SEEN_WALL = "#3d4a5c"

_FAINT_RAY = "#eba46c"
_OBSTACLE = "#c3c9d2"
_LAMP = "#f2c200"
_WIDEST_SPREAD = 100.0  # m²; beyond that the robot is lost, and an ellipse says nothing


class Scene:
    def __init__(self, scene: SceneApi) -> None:
        light_evenly(scene)
        self._free = Patches(scene, "free", -9, SEEN_FREE)
        self._grid = Lines(scene, "grid", -8, GRID, 1)
        self._edges = Lines(scene, "edges", -7, OBSTACLE_EDGE, 3)  # under the obstacles, which hides their seams
        self._obstacles = Patches(scene, "obstacles", -6, _OBSTACLE)
        self._movers = Patches(scene, "moving_obstacles", -6, OTHER)
        self._lamps = Lines(scene, "lamps", -4, _LAMP, 3)
        self._occupied = Patches(scene, "occupied", -5, SEEN_WALL)
        self._plan = Lines(scene, "plan", -4, PLAN, 3)
        self._true_path = Lines(scene, "true_path", -3, TRUE_PATH, 4)
        self._estimated_path = Lines(scene, "estimated_path", -2, ESTIMATE, 1.5)
        self._goals = Lines(scene, "goals", -1, GOAL, 3)
        self._rays = Lines(scene, "rays", 0, _FAINT_RAY, 1.5)
        self._hit_rays = Lines(scene, "hit_rays", 1, RAY, 2)
        self._body = Patches(scene, "body", 2, "#ffffff")
        self._estimate = Lines(scene, "estimate", 3, ESTIMATE, 1.5)
        self._outline = Lines(scene, "outline", 4, INK, 2.5)
        self._hits = Patches(scene, "hits", 5, RAY)
        self._spread = Lines(scene, "spread", 6, SPREAD, 2.5)
        self._arrows = [Lines(scene, f"arrow_{index}", 7, INK, 3) for index in range(MOST_ARROWS)]
        self._scenery = Scenery()
        self._drawn_map: Map | None = None
        self._drawn_for: Telemetry | None = None
        self._grid_centre: complex | None = None

    def show_scenery(self, scenery: Scenery) -> None:
        self._scenery = scenery
        self._obstacles.show(scenery.triangles, Pose())
        self._edges.show(scenery.edges, Pose())
        self._lamps.show(np.array([shapes.sun_segments(lamp, 0.05) for lamp in scenery.lamps]).reshape(-1, 2), Pose())

    def show(self, now: Telemetry | None) -> None:
        self._show_grid(now.frames.robot.position if now and now.frames.robot else 0j)
        if now is None:
            for layer in [*vars(self).values(), *self._arrows]:
                if isinstance(layer, Layer) and layer not in (self._grid, self._obstacles, self._edges, self._lamps):
                    layer.put(None)
            return
        self._movers.show(self._scenery.moving_triangles(max(now.truth_stamp - CLOCK_START, 0.0)), Pose())
        self._show_map(now)
        self._show_line(self._plan, now.plan, now)
        self._show_line(self._true_path, _line_of(now.true_path), now)
        self._show_line(self._estimated_path, _line_of(now.estimated_path), now)
        self._show_robot(now)
        self._show_rays(now)
        self._show_markers(now)

    def extent(self, now: Telemetry | None) -> Vectors:
        """Points that a picture of everything would hold."""
        scenery = self._scenery
        parts = [np.array(scenery.sights, complex)]
        if now:
            frames, reach = now.frames, now.robot.body.radius + now.robot.ir.max_range
            surroundings = reach if scenery.triangles.size else 5 * reach
            parts.append(shapes.circle(surroundings, (frames.robot or frames.odom).position, 4))
            parts += [_in_scene(line, now) for line in (_line_of(now.estimated_path), *now.goals)]
        return np.concatenate(parts)

    def _show_grid(self, position: complex) -> None:
        """Squares of half a metre around the robot."""
        centre = 5 * complex(round(position.real / 5), round(position.imag / 5))
        if centre != self._grid_centre:
            self._grid_centre = centre
            lines = np.arange(-10, 10.25, 0.5)[:, None] + np.array([-10j, 10j])
            self._grid.show(centre + np.concatenate([lines, lines * 1j]), Pose())

    def _show_map(self, now: Telemetry) -> None:
        if now.map and now.map is not self._drawn_map:
            self._drawn_map, cells = now.map, now.map.cells
            self._free.draw(shapes.cell_triangles((cells >= 0) & (cells < 50), now.map.cell_size))
            self._occupied.draw(shapes.cell_triangles(cells >= 50, now.map.cell_size))
        frame = now.frames.place_of(now.map.frame) if now.map else None
        for layer in (self._free, self._occupied):
            layer.put(frame.compose(now.map.origin) if frame and now.map else None)

    def _show_line(self, layer: Lines, line: Line | None, now: Telemetry) -> None:
        if line:
            layer.draw(shapes.path_segments(line.points))
        layer.put(now.frames.place_of(line.frame) if line else None)

    def _show_robot(self, now: Telemetry) -> None:
        frames, corners = now.frames, now.robot.body.corners
        if now is not self._drawn_for:
            self._drawn_for = now
            nose = np.array([[0j, max(corner.real for corner in corners)]])
            self._body.draw(shapes.filled([corners]))
            for layer in (self._outline, self._estimate):
                layer.draw(np.concatenate([shapes.outline_segments([corners]), nose]))
        self._body.put(frames.robot)
        self._outline.put(frames.robot)
        self._estimate.put(frames.estimate if frames.truth else None)
        if now.spread is not None and now.spread.trace() < _WIDEST_SPREAD and (estimate := frames.estimate):
            self._spread.show(shapes.outline_segments([shapes.ellipse_95(now.spread)]), Pose(estimate.x, estimate.y))
        else:
            self._spread.put(None)

    def _show_rays(self, now: Telemetry) -> None:
        ring, place = now.robot.ir, now.frames.robot
        readings = list(zip(ring.rays, now.ranges))
        empty = [(origin, origin + way * ring.max_range) for (origin, way), found in readings if not found < inf]
        hitting = [(origin, origin + way * found) for (origin, way), found in readings if found < inf]
        self._rays.show(np.array(empty), place)
        self._hit_rays.show(np.array(hitting), place)
        self._hits.show(shapes.filled([shapes.circle(now.robot.body.radius / 7, end, 12) for _, end in hitting]), place)

    def _show_markers(self, now: Telemetry) -> None:
        size = now.robot.body.radius
        goals = [point for line in now.goals for point in _in_scene(line, now)]
        rings = [shapes.circle(size * share, goal, 24) for goal in goals for share in (0.6, 0.1)]
        self._goals.show(shapes.outline_segments(rings), Pose())
        for layer, arrow in zip(self._arrows, now.arrows):
            layer.paint(arrow.colour)
            tail, tip = arrow.line.points
            layer.show(shapes.arrow_segments(tail, tip, size / 2), now.frames.place_of(arrow.line.frame))
        for layer in self._arrows[len(now.arrows) :]:
            layer.put(None)


def _line_of(trail: Trail) -> Line:
    return Line(trail.frame, np.array(trail.points, complex))


def _in_scene(line: Line, now: Telemetry) -> Vectors:
    place = now.frames.place_of(line.frame)
    return np.array([place.to_world(point) for point in line.points] if place else [], complex)
