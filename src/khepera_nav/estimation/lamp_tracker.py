"""Where the brightest lamp is, remembered through shadows and until the robot stands under it."""

from collections import deque

from khepera_nav.estimation.lamp_finder import LampFinder, LampParameters
from khepera_nav.estimation.observation import Observation
from khepera_nav.geometry import Pose, Vector
from khepera_nav.robot.profile import RobotProfile

_VOTES = 3
_AGREEMENT = 0.7  # of the distance
_TRUST, _TRUST_IN_ONE_SENSOR = 0.3, 0.02
_DAZZLING = 0.5


class LampTracker:
    def __init__(self, robot: RobotProfile, params: LampParameters) -> None:
        self.finder = LampFinder(robot, params)
        self.position: Vector | None = None
        """In the pose's frame."""
        self.is_overhead = False
        """The lamp has gone out of sight by passing over the sensors."""
        self.is_dazzled = False
        """The sensors are near saturation, so the lamp may be much nearer than it seems."""
        self._recent: deque[tuple[Pose, Vector | None]] = deque(maxlen=_VOTES)

    def update(self, seen: Observation) -> None:
        if seen.ambient is None:
            return
        light = self.finder.light_in(seen.ambient)
        lamps = self.finder.lamps(light)
        self._recent.append((seen.pose, seen.pose.to_world(lamps[0].position) if lamps else None))
        places = [place for _, place in self._recent if place is not None]
        if len(places) == _VOTES:
            self._weigh(seen.pose, places, _TRUST if lamps[0].sensors > 1 else _TRUST_IN_ONE_SENSOR)
            self.is_dazzled = max(light) > _DAZZLING
        elif not places and self.is_dazzled:
            self.is_dazzled = False
            self._on_sudden_dark(self._recent[0][0])

    def _weigh(self, pose: Pose, places: list[Vector], trust: float) -> None:
        """The middle one counts, so that an outlier does not."""
        place = min(places, key=lambda place: sum(abs(place - other) for other in places))
        if sorted(abs(place - other) for other in places)[1] < _AGREEMENT * pose.distance_to(place):
            self.position = place if self.position is None else self.position + trust * (place - self.position)
            self.is_overhead = False

    def _on_sudden_dark(self, pose: Pose) -> None:
        """Saturation hides the last of the way. If sensors that face the lamp go dark, it has just passed them."""
        if self.position is not None:
            lamp = pose.to_local(self.position)
            expected = self.finder.light_from(lamp)
            if max(expected) > _DAZZLING:
                self.position, self.is_overhead = pose.to_world(self.finder.middle_of(expected)), True
