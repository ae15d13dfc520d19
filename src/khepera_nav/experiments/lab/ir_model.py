"""One IR sensor, with one ray and with several, before a wall and a post."""

from collections.abc import Iterator
from math import nan
from typing import Any

import numpy as np

from khepera_nav.experiments.lab.base import Lab
from khepera_nav.geometry import Floats, Pose
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameters import Parameters, parameter
from khepera_nav.report.lab_blocks import Block, Data, Equation, Finding, Heading, Measure
from khepera_nav.report.lab_charts.lines import Curves, draw_lines
from khepera_nav.report.lab_charts.rays import draw_rays
from khepera_nav.robot.beam import Beam
from khepera_nav.robot.profile import RobotProfile
from khepera_nav.robot.response import Curve, Response
from khepera_nav.sim.scene import Scene
from khepera_nav.world.model import World

_AXIS = [(0j, 1 + 0j)]
_NEAREST = 0.002
_ANGLES = np.linspace(-90, 90, 1801)
_COLUMNS = ["one_ray", "several_rays"]


class IrParameters(Parameters):
    rays: int = parameter(7, "N, for the sensor that has several", range=(2, 101))
    opening_deg: float = parameter(40.0, "γ, the angle between its outermost rays", unit="°", range=(1, 150))
    a: float = parameter(0.0004, "A ray reads a / d² + b", unit="m²", range=(1e-5, 1))
    b: float = parameter(0.0, "The constant in that", range=(0, 0.5))
    max_range: float = parameter(0.2, "A ray sees no farther", unit="m", range=(0.02, 2))
    distance: float = parameter(0.06, "To the wall and the post, while the sensor turns", unit="m", range=(0.005, 2))
    post_radius: float = parameter(0.01, "The post's radius", unit="m", range=(0.001, 0.5))


class IrModelLab(Lab):
    title = "The IR sensor"
    question = "How does an IR reading depend on distance and angle, and what changes when one ray becomes several?"
    Parameters = IrParameters
    params: IrParameters

    def __init__(self, robot: RobotProfile, params: IrParameters, seed: int) -> None:
        super().__init__(robot, params, seed)
        if params.distance >= params.max_range:
            raise InputError(
                f"distance: must be less than max_range, {params.max_range:g} m, or the sensor sees nothing"
            )
        if params.a / params.distance**2 + params.b >= 1:
            raise InputError(f"distance: with this a and b, the sensor is saturated at {params.distance:g} m")
        curve = Curve.parse_obj({"inverse_square": {"peak": 1, "a": params.a, "b": params.b}})
        self._response = Response(curve, _NEAREST, params.max_range, noise=0)
        self._several = Beam(rays=params.rays, opening_deg=params.opening_deg)
        self._beams = {"1 ray": Beam(rays=1, opening_deg=0), f"{params.rays} rays": self._several}
        side = 4 * params.max_range
        self._wall = _world({"box": {"center": [side / 2, 0], "size": [side, side]}})  # its face is x = 0

    def run(self) -> Iterator[Block]:
        yield from _theory()
        yield Heading("Reading against distance")
        yield from self._by_distance()
        yield Heading("Reading against angle")
        yield from self._by_angle()

    def _read(self, world: World, poses: list[Pose]) -> dict[str, Floats]:
        scene, readings = Scene(world, horizon=2 * self.params.max_range), {}
        for label, beam in self._beams.items():
            rays = beam.spread(_AXIS)
            readings[label] = np.array([beam.reading(self._response, scene.cast(pose, rays)) for pose in poses])
        return readings

    def _at_a_wall(self, beam: Beam, distances: Floats | float, turns: Floats | float) -> Floats:
        """The closed form, which casts no ray."""
        params, kappa = self.params, np.array(beam.angles)[:, None]
        lengths = distances / np.maximum(np.cos(kappa + turns), 1e-9)
        rays = np.minimum(np.cos(kappa) * (params.a / lengths**2 + params.b), 1)
        mean: Floats = np.where(lengths < params.max_range, rays, 0).mean(axis=0)
        return mean

    def _by_distance(self) -> Iterator[Block]:
        params, ring = self.params, self.robot.ir
        distances = np.geomspace(_NEAREST, 1.15 * params.max_range, 400)
        readings = self._read(self._wall, [Pose(-distance, 0, 0) for distance in distances.tolist()])
        expected = {label: self._at_a_wall(beam, distances, 0.0) for label, beam in self._beams.items()}
        one, several = readings.values()
        own = np.array([ring.responses[0].ray_reading(distance) for distance in distances.tolist()]) / ring.max_value
        yield (
            "The sensor faces a flat wall squarely, and backs away from it. The robot's own curve is there to compare."
        )
        curves = {label: (1000 * distances, values) for label, values in (readings | {"the profile's": own}).items()}
        theory = _as_theory(1000 * distances, expected)
        labels: dict[str, Any] = {"xlabel": "distance to the wall (mm)", "ylabel": "reading, as a share of the scale"}
        yield draw_lines("The reading saturates near the wall, and ends at the range.", curves, theory, **labels)
        seen = {label: (x, np.where(values > 0, values, nan)) for label, (x, values) in curves.items()}
        caption = "The same on logarithmic axes, where an inverse square is a line of slope −2."
        yield draw_lines(caption, seen, xscale="log", yscale="log", **labels)

        is_free = (one > params.b) & (one < 1)
        power = (
            np.polyfit(np.log(distances[is_free]), np.log(one[is_free] - params.b), 1)[0] if is_free.sum() > 1 else nan
        )
        near, wide = (float(values[0]) for values in self._read(self._wall, [Pose(-params.distance, 0, 0)]).values())
        apparent = self._response.distance_at(wide)
        worst = max(np.abs(readings[label] - expected[label]).max() for label in readings)
        yield Finding(
            f"Between saturation and the range, one ray's reading less b goes with the power {power:.3f} of the "
            f"distance. The simulator and the closed form differ by at most {worst:.1g} of the scale."
        )
        yield Finding(
            f"At {1000 * params.distance:g} mm, {params.rays} rays read {wide / near:.1%} of what one does, since the "
            f"outer ones run farther and count less. Taken for one ray's, that reading means {1000 * apparent:.1f} mm."
        )
        yield Measure("distance_power", "Power of the distance", power, layout=".3f")
        yield Measure("several_over_one", "Several rays over one", wide / near, "%")
        yield Data(
            "distance.csv",
            "A row a distance to the wall: readings as shares of the scale.",
            ["distance", *_COLUMNS, "profile"],
            zip(distances, one, several, own),
        )

    def _by_angle(self) -> Iterator[Block]:
        params, turns = self.params, np.radians(_ANGLES)
        poses = [Pose(-params.distance, 0, turn) for turn in turns.tolist()]
        post = _world({"circle": {"center": [params.post_radius, 0], "radius": params.post_radius}})
        at_wall, at_post = self._read(self._wall, poses), self._read(post, poses)
        expected = {label: self._at_a_wall(beam, params.distance, turns) for label, beam in self._beams.items()}
        yield (
            f"The sensor turns on the spot, {1000 * params.distance:g} mm from the wall, and then as far from a post "
            f"{2000 * params.post_radius:g} mm thick. The model knows nothing of the angle at which a ray meets a "
            "surface: the reading changes only because the rays grow longer, or miss."
        )
        pose, rays = Pose(-params.distance, 0, self._several.angles[-1] / 2), self._several.spread(_AXIS)
        for world, name in ((self._wall, "wall"), (post, "post")):
            lengths = Scene(world, horizon=2 * params.max_range).cast(pose, rays)
            caption = f"The rays at the {name}, with the sensor turned by {np.degrees(pose.theta):.3g}°."
            yield draw_rays(caption, world.obstacles[0], pose, self._several.angles, lengths, params.max_range)
        labels: dict[str, Any] = {"xlabel": "angle turned ψ (°)", "ylabel": "reading, as a share of the scale"}
        wall_curves, post_curves = ({label: (_ANGLES, y) for label, y in each.items()} for each in (at_wall, at_post))
        yield draw_lines("Turning before the wall.", wall_curves, _as_theory(_ANGLES, expected), **labels)
        narrow, wide = (np.count_nonzero(values[1:]) * (_ANGLES[1] - _ANGLES[0]) for values in at_post.values())
        reach = min(90, params.opening_deg / 2 + narrow + 5)
        yield draw_lines(
            "Turning before the post. Each step is a ray that meets it or leaves it.",
            post_curves,
            xlim=(-reach, reach),
            **labels,
        )
        one, several = at_post.values()
        subtended = 2 * np.degrees(np.arcsin(params.post_radius / (params.distance + params.post_radius)))
        yield Finding(
            f"The post subtends {subtended:.1f}°. One ray sees it over {narrow:.1f}° of the turn, and {params.rays} "
            f"rays over {wide:.1f}°, with a strongest reading that is {several.max() / one.max():.0%} of the single "
            "ray's."
        )
        yield Measure("post_seen_by_one_deg", "Post seen by one ray", narrow, "°")
        yield Measure("post_seen_by_several_deg", "Post seen by several", wide, "°")
        yield Data(
            "angle.csv",
            "A row an angle: readings as shares of the scale.",
            ["angle_deg", *(f"{target}_{column}" for target in ("wall", "post") for column in _COLUMNS)],
            zip(_ANGLES, *at_wall.values(), *at_post.values()),
        )


def _theory() -> Iterator[Block]:
    yield Heading("The model")
    yield r"A sensor has $N$ rays, spread evenly over an opening $\gamma$. A lone ray lies on the axis."
    yield Equation(r"\kappa_i = -\dfrac{\gamma}{2} + (i - 1)\,\dfrac{\gamma}{N - 1},", r"i = 1, \ldots, N")
    yield (
        "A ray that hits at a distance $d_i$ within the range gives $s_i$, and any other gives 0. The reading is their "
        "mean."
    )
    yield Equation(
        r"s_i = \min\left(\cos\,\kappa_i\,\left(\dfrac{a}{d_i^2} + b\right),\ 1\right),",
        r"S = \dfrac{1}{N}\,\sum_i\,s_i",
    )
    yield r"Before a flat wall at a distance $d$, with the sensor turned by $\psi$, there is a closed form:"
    yield Equation(r"d_i = \dfrac{d}{\cos(\kappa_i + \psi)}")


def _world(obstacle: dict[str, Any]) -> World:
    return World.parse_obj({"start": [-1, 0, 0], "goal": [-1, 0], "obstacles": [obstacle]})


def _as_theory(x: Floats, expected: dict[str, Floats]) -> Curves:
    return {label: (x, values) for label, values in zip(("closed form", "_also"), expected.values())}
