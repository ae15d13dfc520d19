"""A world as one SDF file that needs no other, for both Gazebo 11 and today's Gazebo."""

from cmath import phase
from collections.abc import Iterator
from math import ceil
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

from shapely.prepared import prep

from khepera_nav.geometry import Pose, Vector, unit
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.world.model import World
from khepera_nav.world.obstacles import Obstacle, as_polygon

START_FRAME = "start"
GOAL_FRAME = "goal"
GOAL_POSE_FRAME = "goal_pose"
"""In place of the other, for a goal with a heading."""
GOAL_MARKER = "goal_marker"
EDGE_MARK = "_edge_"
"""In the name of a wall that stands for part of a polygon, after the name of that polygon's visual."""
CARRIED = {"lamps": "khepera_nav:lamp", "moving_obstacles": "khepera_nav:moving_obstacle"}
"""A world's keys that SDF has no word for, each with the tag that carries one item as JSON. Gazebo ignores these."""

_LONGEST_PHYSICS_STEP = 0.005
_THINNEST_WALL = 0.0002
_FLOOR_COLOUR = (0.82, 0.82, 0.8, 1)
_OBSTACLE_COLOUR = (0.3, 0.48, 0.68, 1)
_GOAL_COLOUR = (0.0, 0.62, 0.45, 1)

Solid = tuple[Element, Element]
"""A pose and a geometry."""


def world_sdf(world: World, robot: RobotProfile, *, has_goal: bool = True) -> str:
    """The robot sets the physics step and the obstacles' height. It is not in the file."""
    height = _obstacle_height(robot)
    looks = {_name(index): _look(obstacle, height) for index, obstacle in enumerate(world.obstacles)}
    return _document(
        _physics(robot, real_time=True),
        *_lighting(),
        _tag("gui", _named("camera", "user_camera", _overview(world))),
        _named("frame", START_FRAME, _exact_pose(world.start_pose)),
        _model("floor", {"floor": _floor(world)}, {"floor": _floor(world)}, _FLOOR_COLOUR),
        _model("obstacles", _solids(world, height), looks, _OBSTACLE_COLOUR),
        *(_goal(world, robot.body.radius / 2, height / 50) if has_goal else ()),
        *_carried(world),
    )


def lockstep_sdf(world: World, robot: RobotProfile, model_uri: str) -> str:
    """With the robot at its start, nothing to look at, and no limit on speed."""
    return _document(
        _physics(robot, real_time=False),
        _model("floor", {"floor": _floor(world)}, {}, _FLOOR_COLOUR),
        _model("obstacles", _solids(world, _obstacle_height(robot)), {}, _OBSTACLE_COLOUR),
        _tag("include", _pose(world.start_pose), uri=model_uri),
    )


def _document(*parts: Element) -> str:
    root = Element("sdf", version="1.7")
    root.append(_named("world", "default", *parts))
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, encoding="unicode")}\n'


def _physics(robot: RobotProfile, *, real_time: bool) -> Element:
    """The step divides the control period. Under ODE's default solver, a robot this light creeps.

    Two wheels on one axle hold it sideways twice over, so without some softness (cfm) the exact solver is singular.
    """
    step = robot.period / ceil(robot.period / _LONGEST_PHYSICS_STEP - 1e-9)
    solver = _tag("ode", _tag("solver", type="world"), _tag("constraints", cfm=1e-6))
    physics = _tag("physics", solver, max_step_size=step, real_time_update_rate=1 / step if real_time else 0)
    physics.set("type", "ode")
    return physics


def _lighting() -> tuple[Element, Element]:
    sun = _named("light", "sun", cast_shadows="true", diffuse=(0.6, 0.6, 0.6, 1), direction=(0.3, 0.5, -0.9))
    sun.set("type", "directional")
    sun.append(_pose(Pose(), z=100))  # gzclient draws a light where it is
    return _tag(
        "scene", ambient=(0.55, 0.55, 0.55, 1), background=_FLOOR_COLOUR, grid="false", origin_visual="false"
    ), sun


def _goal(world: World, radius: float, height: float) -> tuple[Element, Element]:
    disc = _pose(Pose(*world.goal[:2])), _shape("cylinder", radius=radius, length=height)
    frame = _named("frame", GOAL_POSE_FRAME if len(world.goal) > 2 else GOAL_FRAME, _exact_pose(Pose(*world.goal)))
    return frame, _model(GOAL_MARKER, {}, {"disc": disc}, _GOAL_COLOUR)


def _carried(world: World) -> Iterator[Element]:
    for key, tag in CARRIED.items():
        for item in getattr(world, key):
            element = _text(tag, item.json(exclude_none=True))
            element.set("xmlns:khepera_nav", "urn:khepera_nav")
            yield element


def _obstacle_height(robot: RobotProfile) -> float:
    return max(1.5 * robot.body.height, 2 * robot.ir.height)


def _floor(world: World) -> Solid:
    """To the physics a plane has no edge."""
    middle, span = _extent(world)
    return _pose(Pose(middle.real, middle.imag)), _shape("plane", normal=(0, 0, 1), size=(20 * span, 20 * span))


def _overview(world: World) -> Element:
    middle, span = _extent(world)
    return _text("pose", (middle.real, middle.imag - 0.85 * span, 0.85 * span, 0, 0.8, 1.5708))


def _extent(world: World) -> tuple[Vector, float]:
    bounds = [obstacle.shape().bounds for obstacle in world.obstacles]
    xs, ys = zip(world.start[:2], world.goal[:2], *(box[:2] for box in bounds), *(box[2:] for box in bounds))
    return complex(min(xs) + max(xs), min(ys) + max(ys)) / 2, max(max(xs) - min(xs), 1.5 * (max(ys) - min(ys)), 1.5)


def _look(obstacle: Obstacle, height: float) -> Solid:
    if box := obstacle.box:
        size = f"{_exactly(*box.size)} {height:.10g}"
        return _exact_pose(Pose(*box.center, box.yaw), height / 2), _shape("box", size=size)
    if circle := obstacle.circle:
        cylinder = _shape("cylinder", radius=_exactly(circle.radius), length=height)
        return _exact_pose(Pose(*circle.center), height / 2), cylinder
    points = [_text("point", _exactly(corner.real, corner.imag)) for corner in (*obstacle.corners, obstacle.corners[0])]
    return _pose(Pose()), _tag("geometry", _tag("polyline", *points, height=height))


def _solids(world: World, height: float) -> dict[str, Solid]:
    solids: dict[str, Solid] = {}
    for index, obstacle in enumerate(world.obstacles):
        if obstacle.polygon:
            walls = enumerate(_walls(obstacle.corners, height))
            solids |= {f"{_name(index)}{EDGE_MARK}{edge}": wall for edge, wall in walls}
        else:
            solids[_name(index)] = _look(obstacle, height)
    return solids


def _name(index: int) -> str:
    return f"obstacle_{index}"


def _walls(corners: list[Vector], height: float) -> Iterator[Solid]:
    """A box behind each edge, as thick as fits. Contacts with a concave mesh are not reliable in any engine."""
    inside = prep(as_polygon(corners).buffer(1.01 * _THINNEST_WALL))
    for start, end in zip(corners, corners[1:] + corners[:1]):
        heading, thickness = phase(end - start), 256 * _THINNEST_WALL
        inward = 1j * unit(heading)
        while not inside.contains(as_polygon([start, end, end + thickness * inward, start + thickness * inward])):
            thickness /= 2
            if thickness <= _THINNEST_WALL:
                break
        middle = (start + end + thickness * inward) / 2
        size = abs(end - start), thickness, height
        yield _pose(Pose(middle.real, middle.imag, heading), height / 2), _shape("box", size=size)


def _model(name: str, solids: dict[str, Solid], looks: dict[str, Solid], colour: tuple[float, ...]) -> Element:
    """One link holds them all, since every model costs time in every step."""
    link = _named("link", "link")
    link.extend(_named("collision", f"{key}_solid", *solid) for key, solid in solids.items())
    link.extend(
        _named("visual", key, *look, _tag("material", ambient=colour, diffuse=colour)) for key, look in looks.items()
    )
    return _named("model", name, _text("static", "true"), link)


def _pose(pose: Pose, z: float = 0.0) -> Element:
    return _text("pose", (pose.x, pose.y, z, 0, 0, pose.theta))


def _exact_pose(pose: Pose, z: float = 0.0) -> Element:
    return _text("pose", f"{_exactly(pose.x, pose.y)} {z:.10g} 0 0 {_exactly(pose.theta)}")


def _exactly(*numbers: float) -> str:
    """The world's own numbers keep every digit, so that it gives the same run when it is read again."""
    return " ".join(repr(float(number)).removesuffix(".0") for number in numbers)


def _shape(kind: str, **sizes: Any) -> Element:
    return _tag("geometry", _tag(kind, **sizes))


def _named(kind: str, name: str, *children: Element, **values: Any) -> Element:
    element = _tag(kind, *children, **values)
    element.set("name", name)
    return element


def _tag(kind: str, *children: Element, **values: Any) -> Element:
    element = Element(kind)
    element.extend([*children, *(_text(name, value) for name, value in values.items())])
    return element


def _text(kind: str, value: str | float | tuple[float, ...]) -> Element:
    element = Element(kind)
    numbers = value if isinstance(value, tuple) else (value,)
    element.text = value if isinstance(value, str) else " ".join(f"{number:.10g}" for number in numbers)
    return element
