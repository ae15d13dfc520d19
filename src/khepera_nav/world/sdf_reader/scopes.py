"""A world or a model, with the names in it and where each lies."""

from functools import cached_property
from pathlib import Path

from khepera_nav.inputs.errors import InputError, nearest_name
from khepera_nav.inputs.xml_file import MAX_XML_DEPTH, XmlElement, read_xml
from khepera_nav.world.sdf_reader.includes import Includes
from khepera_nav.world.sdf_reader.placement import UNMOVED, Placement, base_of, is_true, read_pose

_LONGEST_CHAIN = 100


class Scope:
    def __init__(self, entry: XmlElement, parent: "Scope | None" = None) -> None:
        """`entry` is a <world>, a <model> or an <include>, whose own tags override those of its model."""
        self.entry, self._parent = entry, parent
        self.includes: Includes = parent.includes if parent else Includes()
        self._depth: int = parent._depth + 1 if parent else 0
        self._chain: list[XmlElement] = parent._chain if parent else []
        self._placed: dict[XmlElement, Placement] = {}
        if self._depth > MAX_XML_DEPTH:
            raise entry.error(f"models are nested deeper than the limit of {MAX_XML_DEPTH}; does one include itself?")
        self.document = self.includes.document_of(entry) if entry.tag == "include" else entry
        """None for a model that is not on this computer."""
        model = None if self.document is None or self.document is entry else self.document.child("model")
        self.body = entry if model is None else model
        self.name = entry.word("name") or self.body.get("name") or entry.word("uri").rstrip("/").rpartition("/")[2]
        says_static = is_true(entry if entry.word("static") else self.body, "static")
        self.is_static: bool = says_static or bool(parent and parent.is_static)

    @cached_property
    def models(self) -> list["Scope"]:
        return [Scope(entry, self) for entry in self.body.children("model", "include")]

    def in_parent(self) -> Placement:
        assert self._parent
        return self._parent.place(self)

    def frame(self, name: str, user: XmlElement) -> Placement:
        """Where a link, joint, frame or model lies in this scope. `user` is blamed if there is none."""
        if name in ("", "__model__" if self._parent else "world"):
            return UNMOVED
        if name in self._frames:
            return self.place(self._frames[name])
        outer, _, inner = name.partition("::")
        if model := self._models_by_name.get(outer):
            return model.in_parent() * model.frame(inner, user)
        for model in self.models:
            if is_true(model.entry, "merge") and name in model._frames:
                return model.in_parent() * model.frame(name, user)
        nearest = nearest_name(name, [*self._frames, *self._models_by_name])
        raise user.error(f"there is no frame {name[:60]!r} here" + (f"; did you mean {nearest!r}?" if nearest else ""))

    def place(self, member: "XmlElement | Scope") -> Placement:
        """Where one of its links, joints, frames or models lies in it."""
        element = member.entry if isinstance(member, Scope) else member
        if element not in self._placed:
            if element in self._chain:
                raise element.error("its pose is relative to itself, through the frames that it names")
            if len(self._chain) >= _LONGEST_CHAIN:
                raise element.error(f"its pose depends on more than the limit of {_LONGEST_CHAIN} others in a row")
            self._chain.append(element)
            self._placed[element] = self._model(member) if isinstance(member, Scope) else self._member(member)
            self._chain.pop()
        return self._placed[element]

    def _member(self, element: XmlElement) -> Placement:
        pose = element.child("pose")
        base = base_of(pose) or element.get("attached_to") or element.word("child")
        return self.frame(base, element) * read_pose(pose)

    def _model(self, model: "Scope") -> Placement:
        owner = model.body if model.entry.child("pose") is None else model.entry
        pose = owner.child("pose")
        handle = model.entry.word("placement_frame") or model.body.get("placement_frame", "")
        placed = self.frame(base_of(pose), owner) * read_pose(pose)
        return placed * model.frame(handle, owner).inverse() if handle and model.document is not None else placed

    @cached_property
    def _frames(self) -> dict[str, XmlElement]:
        """Before SDF 1.7 a joint could share a link's name; the link counts."""
        return {item.get("name", ""): item for tag in ("joint", "frame", "link") for item in self.body.children(tag)}

    @cached_property
    def _models_by_name(self) -> dict[str, "Scope"]:
        return {model.name: model for model in self.models}

    def named_frame(self, name: str) -> Placement | None:
        return self.place(self._frames[name]) if name in self._frames else None


def read_world_scope(path: Path, *, takes_model: bool = False) -> Scope:
    """`takes_model` lets a file with only a model, as Gazebo's building editor saves, stand for a world."""
    document = read_xml(path)
    if (world := document.child("world")) is not None:
        return Scope(world)
    if takes_model and document.child("model") is not None:
        return Scope(document)
    raise InputError(f"{path}: it has no <world> inside <sdf>")
