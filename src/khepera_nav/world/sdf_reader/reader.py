"""An SDF world as the robot's sensors would see it."""

import json
from pathlib import Path
from typing import Any

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.polygon import MAX_CORNERS
from khepera_nav.inputs.schema import ValidationError, first_fault, length, number, positive
from khepera_nav.inputs.xml_file import XmlElement
from khepera_nav.inputs.yaml_file import MAX_VALUES
from khepera_nav.world.layout import Layout, Place, ends
from khepera_nav.world.model import MAX_OBSTACLES, World
from khepera_nav.world.obstacles import Obstacle
from khepera_nav.world.sdf import CARRIED, EDGE_MARK, GOAL_FRAME, GOAL_MARKER, GOAL_POSE_FRAME, START_FRAME
from khepera_nav.world.sdf_reader.cutting import Shape, cut_box, cut_cylinder, cut_polylines, cut_sphere
from khepera_nav.world.sdf_reader.placement import UNMOVED, Placement, base_of, read_pose
from khepera_nav.world.sdf_reader.scopes import Scope, read_world_scope

_SCENERY = ("sun", "ground_plane", "ground plane", "ground%20plane")
_UNSCALED = (1.0, 1.0, 1.0)


class _UnusableError(Exception):
    """A collision is left out, with this as the reason."""


def read_sdf(path: Path, height: float, start: Place | None, goal: Place | None) -> Layout:
    """Its static shapes, cut at that height. Without a start, the robot is at the origin, as in Gazebo."""
    scope = read_world_scope(path, takes_model=True)
    cut = _Cut(scope, height)
    start, goal = start or tuple(start_of(scope).seen_from_above()), goal or _goal_of(scope)
    carried = {key: scope.body.children(tag) for key, tag in CARRIED.items()}
    items = {key: list(map(_as_json, elements)) for key, elements in carried.items()}
    try:
        world = World.parse_obj({**ends(start, goal), "obstacles": cut.obstacles, **items})
    except ValidationError as error:
        place, cause = first_fault(error)
        if len(place) > 1:
            raise carried[str(place[0])][int(place[1])].error(": ".join([*map(str, place[2:]), cause])) from None
        raise InputError(f"{path}: {place[0]}: {cause}") from None

    def blame(part: int | str, cause: str) -> InputError:
        if isinstance(part, str):
            hint = f", or add a <frame> named '{GOAL_FRAME}'" if part == "goal" else ""
            return InputError(f"{path}: {part}: {cause}{hint}")
        element, name = cut.sources[part]
        return InputError(f"{element.where}: {cause} {name!r}; give another with --start X Y THETA")

    return Layout(world, True, bool(goal), blame, [path, *scope.includes.files], cut.notes)


def start_of(scope: Scope) -> Placement:
    return scope.named_frame(START_FRAME) or UNMOVED


def _goal_of(scope: Scope) -> Place | None:
    if with_heading := scope.named_frame(GOAL_POSE_FRAME):
        return tuple(with_heading.seen_from_above())
    point = scope.named_frame(GOAL_FRAME)
    return point.seen_from_above()[:2] if point else None


def _as_json(element: XmlElement) -> Any:
    try:
        return json.loads(element.text or "", parse_int=float)
    except (ValueError, RecursionError):
        raise element.error("must hold JSON, as `world export` writes it") from None


class _Cut:
    def __init__(self, world: Scope, height: float) -> None:
        self.obstacles: list[Obstacle] = []
        self.sources: list[tuple[XmlElement, str]] = []
        self.notes: list[str] = []
        self._height = height
        self._values = 0  # as a world file would count them
        state = world.body.child("state")
        unread = world.body.children("actor", "population", "road")
        for element in unread + ([] if state is None else state.children("insertions", "deletions")):
            self._note(element, element.get("name", element.tag), f"<{element.tag}> is not read")
        self._add_models(world, UNMOVED, state, "")

    def _note(self, element: XmlElement, name: str, reason: str) -> None:
        self.notes.append(f"{element.where}: left out {name[:200]!r}: {reason}")

    def _add_models(self, scope: Scope, place: Placement, state: XmlElement | None, prefix: str) -> None:
        """A world that Gazebo has saved holds the last poses in its <state>, all in the world's frame."""
        states = _by_name(state, "model")
        for model in scope.models:
            name, saved = prefix + model.name, states.get(model.name)
            if model.document is None:
                uri = model.entry.word("uri")
                if uri.rstrip("/").rpartition("/")[2].lower() not in _SCENERY:
                    self._note(model.entry, name, f"{uri[:200]!r} is not on this computer, and nothing is fetched")
                continue
            if model.body is not model.document and model.body is model.entry and model.document.find("light") is None:
                self._note(model.entry, name, f"{model.document.file} holds no <model>")
            model_place = _saved_pose(saved) or place * model.in_parent()
            if model.is_static:
                self._add_links(model, model_place, saved, name)
            elif model.body.children("link"):
                self._note(model.entry, name, "it is not <static>")
            self._add_models(model, model_place, saved, f"{name}::")

    def _add_links(self, model: Scope, place: Placement, state: XmlElement | None, name: str) -> None:
        states, stretch = _by_name(state, "link"), None if state is None else state.child("scale")
        scale = _UNSCALED if stretch is None else stretch.numbers("x y z", positive)
        for link in model.body.children("link"):
            link_name = f"{name}::{link.get('name', '')}"
            link_place = _saved_pose(states.get(link.get("name", ""))) or place * model.place(link)
            solids = _solids_of(link)
            if not solids and link.children("visual") and name != GOAL_MARKER:
                self._note(link, link_name, "it has no <collision>")
            for solid in solids:
                pose = solid.child("pose")
                base = place * model.frame(base_of(pose), solid) if base_of(pose) else link_place
                self._add_solid(solid, base * read_pose(pose), scale, f"{link_name}::{solid.get('name', '')}")

    def _add_solid(self, solid: XmlElement, place: Placement, scale: tuple[float, ...], name: str) -> None:
        try:
            obstacles = [Obstacle(**shape) for shape in self._shapes(solid, place, scale)]
        except _UnusableError as reason:
            self._note(solid, name, str(reason))
            return
        except ValidationError as error:
            raise solid.error(first_fault(error)[1]) from None
        self.obstacles += obstacles
        self.sources += [(solid, name[:200])] * len(obstacles)
        self._values += sum(9 + 3 * len(obstacle.polygon or ()) for obstacle in obstacles)
        if len(self.obstacles) > MAX_OBSTACLES or self._values > MAX_VALUES - 100:
            raise solid.error(f"more than a world's limit of {MAX_OBSTACLES:,} obstacles or {MAX_VALUES:,} values")

    def _shapes(self, solid: XmlElement, place: Placement, scale: tuple[float, ...]) -> list[Shape]:
        geometry, height = solid.child("geometry"), self._height
        if geometry is None or not (parts := geometry.children()):
            raise _UnusableError("it has no geometry")
        kind, part = parts[0].tag, parts[0]
        if kind == "box":
            size = _sizes(part, "size", "x y z")
            shapes = cut_box(place, tuple(side * factor for side, factor in zip(size, scale)), height)
        elif kind == "cylinder":
            (radius,), (tall,) = _sizes(part, "radius"), _sizes(part, "length")
            shapes = cut_cylinder(place, radius * max(scale[:2]), tall * scale[2], height)
        elif kind == "sphere":
            shapes = cut_sphere(place, _sizes(part, "radius")[0] * max(scale), height)
        elif kind == "polyline":
            shapes = self._polylines(geometry, place, scale)
        elif kind == "plane" and _is_floor(part, place, height):
            return []
        else:
            raise _UnusableError(f"a <{kind[:60]}> is not read")
        if not shapes:
            raise _UnusableError(f"it is wholly above or below the sensors, at {height:g} m")
        return shapes

    def _polylines(self, geometry: XmlElement, place: Placement, scale: tuple[float, ...]) -> list[Shape]:
        lines = geometry.children("polyline")
        rings = [[point.numbers("x y") for point in line.children("point")] for line in lines]
        if sum(map(len, rings)) > MAX_CORNERS + len(rings):
            raise geometry.error(f"has more than the limit of {MAX_CORNERS} corners")
        rings = [[(x * scale[0], y * scale[1]) for x, y in ring] for ring in rings if len(set(ring)) > 2]
        try:
            return cut_polylines(place, rings, _sizes(lines[0], "height")[0] * scale[2], self._height)
        except ValueError as error:
            raise _UnusableError(str(error)) from None


def _solids_of(link: XmlElement) -> list[XmlElement]:
    """`world export` gives a polygon a wall behind each edge. Those walls stand for the visual that they name."""
    visuals, solids = _by_name(link, "visual"), []
    for collision in link.children("collision"):
        owner, mark, _ = collision.get("name", "").partition(EDGE_MARK)
        is_edge = mark and owner in visuals and visuals[owner].find("geometry/polyline") is not None
        solids.append(visuals[owner] if is_edge else collision)
    return list(dict.fromkeys(solids))


def _sizes(shape: XmlElement, tag: str, meaning: str = "length") -> tuple[float, ...]:
    """SDF's default for each is 1."""
    if (element := shape.child(tag)) is None:
        return (1.0,) * len(meaning.split())
    if min(sizes := element.numbers(meaning, _size_or_zero)) == 0:
        raise _UnusableError(f"its <{tag}> is zero")
    return sizes


def _size_or_zero(word: str) -> float:
    return number(word) and length(word)


def _is_floor(plane: XmlElement, place: Placement, height: float) -> bool:
    given = plane.child("normal")
    x, y, z = place.rotation @ ((0, 0, 1) if given is None else given.numbers("x y z"))
    return bool(abs(complex(x, y)) < 1e-3 * z and place.position[2] < height)


def _by_name(parent: XmlElement | None, tag: str) -> dict[str, XmlElement]:
    return {} if parent is None else {child.get("name", ""): child for child in parent.children(tag)}


def _saved_pose(state: XmlElement | None) -> Placement | None:
    return None if state is None or state.child("pose") is None else read_pose(state.child("pose"))
