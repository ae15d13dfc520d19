"""A profile as its file has it, to change and write again. Every key that is not changed stays."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

import yaml

from khepera_nav.geometry import clamp
from khepera_nav.inputs.bundled import find_file, share_folder
from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.schema import ValidationError, first_fault
from khepera_nav.inputs.text import read_text
from khepera_nav.inputs.yaml_file import parse_scalar, read_yaml
from khepera_nav.robot.profile import DEFAULT_ROBOT, PROFILE_FOLDER, RobotProfile, load_robot


class ProfileDraft:
    def __init__(self, source: Path, content: Any, remark: str = "") -> None:
        self.source, self.remark = source, remark
        self.content: dict[str, Any] = json.loads(json.dumps(content))  # so that what aliases share comes apart

    @classmethod
    def of(cls, name_or_path: str) -> "ProfileDraft":
        path = find_file(name_or_path, PROFILE_FOLDER, "robot")
        load_robot(path)  # to refuse a bad one with its line
        return cls(path, read_yaml(path).content)

    @classmethod
    def around_wheels(cls, radius: float, base: float, ticks_per_revolution: float) -> "ProfileDraft":
        """For a robot of which only the wheels are known: the default robot, scaled to them."""
        path = share_folder() / PROFILE_FOLDER / f"{DEFAULT_ROBOT}.yaml"
        model = load_robot(path)
        scale = clamp(base / model.wheels.base, 0.011 / model.body.radius, 0.99 / model.body.radius)
        body, ring = model.body.dict(exclude_none=True), model.ir.dict(exclude_none=True)
        body["outline"] = [_scaled(corner, scale) for corner in body["outline"]]
        for sensor in ring["sensors"]:
            sensor["position"] = _scaled(sensor["position"], scale)
        rate = float(f"{model.wheels.top_speed / radius:.3g}")
        wheels = {"radius": radius, "base": base, "max_rate": rate, "ticks_per_revolution": ticks_per_revolution}
        remark = f"only the wheels are measured: the body, the sensors and the top speed follow {DEFAULT_ROBOT}'s"
        return cls(
            path, {"version": model.version, "name": "my_robot", "wheels": wheels, "body": body, "ir": ring}, remark
        )

    def checked(self, place: str) -> RobotProfile:
        try:
            return RobotProfile.parse_obj(self.content)
        except ValidationError as error:
            keys, cause = first_fault(error)
            raise InputError(f"{place}: gives no valid profile: {'.'.join(map(str, keys))}: {cause}") from None

    def text(self, command: str) -> str:
        remark = f"# Mind: {self.remark}.\n" if self.remark else ""
        body = yaml.dump(
            self.content, Dumper=_Dumper, default_flow_style=None, sort_keys=False, allow_unicode=True, width=120
        )
        return _signed(command, remark + body)

    def may_replace(self, path: Path, command: str) -> bool:
        """Only what this command wrote, that nobody has edited, and that is not what it starts from."""
        if not path.exists():
            return True
        text = read_text(path)
        return not path.samefile(self.source) and text == _signed(command, text.partition("\n")[2])


def _signed(command: str, body: str) -> str:
    return f"# Written by `khepera-nav {command}`; checksum {sha256(body.encode()).hexdigest()[:8]}\n{body}"


def _scaled(point: tuple[float, float], scale: float) -> list[float]:
    return [round(value * scale, 5) for value in point]


class _Dumper(yaml.SafeDumper):
    def represent_str(self, data: str) -> yaml.ScalarNode:
        """Quoted if our own reader, which knows more ways to write a number, would not take it for text."""
        return self.represent_scalar("tag:yaml.org,2002:str", data, None if parse_scalar(data) == data else '"')


_Dumper.add_representer(str, _Dumper.represent_str)
