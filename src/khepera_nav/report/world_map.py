"""A world and a path through it, as SVG.

It is written without matplotlib, so that a script can move the robot in it and a bench can draw dozens in no time.
"""

from collections import defaultdict

import numpy as np
from markupsafe import Markup

from khepera_nav.geometry import Pose, Vector, Vectors
from khepera_nav.report.colours import BehaviourColours
from khepera_nav.report.page import render
from khepera_nav.report.track import Track, stretches
from khepera_nav.report.viewport import Viewport
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle

_DETAIL = 0.5  # picture units; anything finer is left out
_MOST_HITS = 5000


class WorldMap:
    def __init__(self, world: World, robot: RobotProfile, track: Track, estimate: Vectors | None = None) -> None:
        self._world, self._robot, self._track = world, robot, track
        self._estimate = np.empty(0, complex) if estimate is None else estimate
        self._extents = [_extent(obstacle) for obstacle in world.obstacles]
        self._lamps = [complex(*lamp.position) for lamp in world.lamps]
        self._routes = [[complex(*row[1:3]) for row in each.script] for each in world.moving_obstacles]
        self._goal = complex(*world.goal[:2])
        self.view = Viewport.around(
            needed=np.concatenate([track.points, self._estimate, [world.start_pose.position, self._goal]]),
            wanted=np.array(
                [point for part in (*self._extents, *self._routes, self._lamps) for point in part], complex
            ),
            margin=robot.body.radius + robot.ir.max_range,
        )

    def draw(
        self,
        name: str,
        colours: BehaviourColours,
        *,
        collided: bool,
        hits: Vectors | None = None,
        has_goal: bool = True,
    ) -> Markup:
        """`name` must be unique in the page: it is the picture's id, and `NAME-scene` is that of its contents."""
        view, track = self.view, self._track
        last = Pose(track.points[-1].real, track.points[-1].imag, track.headings[-1])
        start, goal, end = view.place([self._world.start_pose.position, self._goal, last.position]).tolist()
        return render(
            "map.svg",
            name=name,
            view=view,
            obstacles=self._obstacles(),
            moving=self._moving_obstacles((len(track.points) - 1) * self._robot.period),
            lamps=view.place(self._lamps).tolist(),
            paths=self._paths_by_colour(colours),
            estimate=_line(_thinned(view.place(self._estimate))),
            hits="" if hits is None else _dots(view.place(hits[np.isfinite(hits)])),
            body=_line(view.place([last.to_world(corner) for corner in self._robot.body.corners])) + "z",
            start=start,
            goal=goal if has_goal else None,
            end=end,
            collided=collided,
        )

    def _obstacles(self) -> str:
        """All are drawn the same way round, so that an overlap is not taken for a hole."""
        view, outlines = self.view, []
        for obstacle, extent in zip(self._world.obstacles, self._extents):
            if not view.overlaps(extent):
                continue
            if obstacle.circle:
                radius = round(obstacle.circle.radius * view.scale, 2)
                leftmost = view.place([complex(*obstacle.circle.center)]) - radius
                half = f"a{radius:g} {radius:g} 0 0 0"
                outlines.append(f"{_line(leftmost)}{half} {2 * radius:.2f} 0{half} {-2 * radius:.2f} 0z")
            else:
                outlines.append(_line(view.place(extent)) + "z")
        return "".join(outlines)

    def _moving_obstacles(self, seconds: float) -> list[dict[str, str]]:
        """Each outline is in its own frame and in metres, so that a script can move it by its transform."""
        drawn = []
        for obstacle, route in zip(self._world.moving_obstacles, self._routes):
            corners = obstacle.shape().exterior.coords
            drawn.append(
                {
                    "route": _line(self.view.place(route)),
                    "corners": " ".join(f"{x:.5f},{y:.5f}" for x, y in corners),
                    "transform": self.view.transform(obstacle.pose_at(seconds)),
                }
            )
        return drawn

    def _paths_by_colour(self, colours: BehaviourColours) -> dict[str, str]:
        points, paths = self.view.place(self._track.points), defaultdict(list)
        for colour, first, end in stretches([colours.of(word) for word in self._track.behaviours]):
            # A row's behaviour drives the robot to the next row.
            paths[colour].append(_line(_thinned(points[first : end + 1])))
        return {colour: "".join(lines) for colour, lines in paths.items()}


def _extent(obstacle: Obstacle) -> list[Vector]:
    if obstacle.circle:
        centre, radius = complex(*obstacle.circle.center), obstacle.circle.radius
        return [centre - complex(radius, radius), centre + complex(radius, radius)]
    return obstacle.corners


def _thinned(points: Vectors) -> Vectors:
    if len(points) < 3:
        return points
    cells = np.round(points / _DETAIL)
    return np.compress([True, *(cells[1:-1] != cells[:-2]).tolist(), True], points)


def _line(points: Vectors) -> str:
    return "M" + " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in points.tolist()) if len(points) else ""


def _dots(points: Vectors) -> str:
    """One of the points in each cell of a grid, which is made coarser until there are few enough."""
    cell = _DETAIL
    while len(kept := np.unique(np.round(points / cell), return_index=True)[1]) > _MOST_HITS:
        cell *= 1.5
    return "".join(f"M{point.real:.2f},{point.imag:.2f}h0" for point in points[kept].tolist())
