"""What a person needs to see why a planner does what it does: `markers`, `plan`, `map` and `known_map`."""

from array import array

from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from khepera_nav.estimation.known_map import Walls
from khepera_nav.geometry import Pose
from khepera_nav.nodes.base import RobotNode
from khepera_nav.nodes.messages import header, pose_message, stamped_pose
from khepera_nav.nodes.qos import LATCHED, RELIABLE
from khepera_nav.planners.base import Grid
from khepera_nav.planners.navigator import Navigator

_COLOURS = ((0.0, 0.62, 0.45), (0.84, 0.37, 0.0), (0.0, 0.45, 0.7), (0.8, 0.47, 0.65), (0.9, 0.62, 0.0))
_PLAN_POSES = 100


class PlannerDrawing:
    """It draws on timers, so that drawing never stands between a reading and its command."""

    def __init__(self, node: RobotNode, navigator: Navigator, frame: str) -> None:
        self._node, self._navigator, self._frame = node, navigator, frame
        self._size = node.robot.body.radius
        self._markers = node.create_publisher(MarkerArray, "markers", RELIABLE)
        self._plan = node.create_publisher(Path, "plan", LATCHED)
        self._map = node.create_publisher(OccupancyGrid, "map", LATCHED)
        self._drawn_plan: object = None
        self._drawn_grid: object = None
        node.every(0.1, self._publish_markers)
        node.every(0.25, self._publish_plan)
        node.every(1.0, self._publish_map)

    def _publish_markers(self) -> None:
        if not self._markers.get_subscription_count():
            return
        navigator, size = self._navigator, self._size
        is_active = navigator.state == "active"
        # With no stamp, a viewer uses the newest transform.
        on_robot, fixed = Header(frame_id=self._node.frame("base_link")), Header(frame_id=self._frame)
        label = _marker(on_robot, "state", Marker.TEXT_VIEW_FACING, (0.9, 0.9, 0.9), (0.0, 0.0, size / 2))
        label.text, label.pose.position.z = navigator.decision.behaviour if is_active else navigator.state, 2 * size
        markers = [Marker(header=fixed, action=Marker.DELETEALL), label]
        goals = [] if navigator.state == "idle" else list(navigator.goals)  # a cancelled goal is not drawn
        for index, goal in enumerate(goals[:_PLAN_POSES]):
            markers.append(_marker(fixed, "goal", Marker.SPHERE, _COLOURS[0], (size / 2, size / 2, size / 2)))
            markers[-1].id, markers[-1].pose = index, pose_message(goal)
        for index, (name, vector) in enumerate(navigator.decision.vectors.items()):
            if vector:
                tip = vector * min(1.0, 4 * size / abs(vector))
                arrow = _marker(
                    on_robot, name, Marker.ARROW, _COLOURS[index % len(_COLOURS)], (size / 12, size / 5, 0.0)
                )
                arrow.points = [Point(z=size), Point(x=tip.real, y=tip.imag, z=size)]
                markers.append(arrow)
        self._markers.publish(MarkerArray(markers=markers))

    def _publish_plan(self) -> None:
        plan = self._navigator.planner.plan() if self._navigator.state == "active" else None
        if plan is not self._drawn_plan:
            self._drawn_plan = plan
            now, frame = self._node.now(), self._frame
            points = [] if plan is None else [*plan[: -1 : max(3, len(plan) // _PLAN_POSES)], *plan[-1:]]
            poses = [stamped_pose(Pose(point.real, point.imag), now, frame) for point in points]
            self._plan.publish(Path(header=header(now, frame), poses=poses))

    def _publish_map(self) -> None:
        if (grid := self._navigator.planner.grid()) is not None and grid is not self._drawn_grid:
            self._drawn_grid = grid
            self._map.publish(_grid_message(grid, header(self._node.now(), self._frame)))


def wall_markers(walls: Walls, frame: str, width: float) -> MarkerArray:
    lines = _marker(Header(frame_id=frame), "walls", Marker.LINE_LIST, (0.9, 0.9, 0.9), (width, 0.0, 0.0))
    ends = (end for wall in zip(walls.starts.tolist(), walls.ends.tolist()) for end in wall)
    lines.points = [Point(x=end.real, y=end.imag) for end in ends]
    return MarkerArray(markers=[lines] if lines.points else [])


def _marker(
    where: Header, name: str, kind: int, colour: tuple[float, float, float], scale: tuple[float, float, float]
) -> Marker:
    marker = Marker(header=where, ns=name, type=kind, color=ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0))
    marker.scale.x, marker.scale.y, marker.scale.z = scale
    return marker


def _grid_message(grid: Grid, where: Header) -> OccupancyGrid:
    message = OccupancyGrid(header=where, data=array("b", grid.cells.tobytes()))
    message.info.height, message.info.width = grid.cells.shape
    message.info.resolution = grid.cell_size
    message.info.origin = pose_message(Pose(grid.origin.real, grid.origin.imag))
    return message
