"""Where each frame lies in the scene, worked out from the poses, since the ROS wheels have no TF."""

from collections import deque

from khepera_nav.geometry import Pose


class Frames:
    """The scene is the world's frame, which is also `map`. With no simulator and no localisation it is `odom`."""

    def __init__(self, prefix: str) -> None:
        self.truth: Pose | None = None
        self.start: Pose | None = None
        """Where `odom` begins in a simulator's world."""
        self._prefix = prefix.strip("/")
        self._odometry: deque[tuple[float, Pose]] = deque(maxlen=200)
        self._correction: Pose | None = None
        self._anchor: Pose | None = None
        self._was_reset = False

    @property
    def is_localised(self) -> bool:
        return self._correction is not None

    @property
    def odom(self) -> Pose:
        return self._correction or (None if self._was_reset else self.start) or self._anchor or Pose()

    @property
    def estimate(self) -> Pose | None:
        """Where the robot believes that it is."""
        return self.odom.compose(self._odometry[-1][1]) if self._odometry else None

    @property
    def robot(self) -> Pose | None:
        """The true pose if there is one, so that hits fall on what was hit."""
        return self.truth or self.estimate

    def place_of(self, frame: str) -> Pose | None:
        """None for a frame that is unknown, or not placed yet."""
        name = frame.lstrip("/").removeprefix(f"{self._prefix}/")
        return self.robot if name == "base_link" else {"odom": self.odom, "map": Pose(), "world": Pose()}.get(name)

    def add_odometry(self, stamp: float, pose: Pose) -> None:
        self._odometry.append((stamp, pose))
        if self._anchor is None and self.truth:  # for want of the start, the estimate counts as right just now
            self._anchor = self.truth.compose(pose.inverse)

    def add_localised(self, stamp: float, pose: Pose) -> None:
        if self._odometry:
            _, then = min(reversed(self._odometry), key=lambda entry: abs(entry[0] - stamp))
            self._correction = pose.compose(then.inverse)

    def note_reset(self) -> None:
        """`odom` has moved to where the robot stands."""
        self._was_reset, self._anchor = True, None
