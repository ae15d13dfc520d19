"""The models that <include> names, looked for where Gazebo looks on this computer."""

import os
from collections.abc import Iterator
from pathlib import Path

from khepera_nav.inputs.xml_file import MAX_ELEMENTS, XmlElement, read_xml

_PATH_VARIABLES = ("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "GAZEBO_MODEL_PATH", "SDF_PATH")


class Includes:
    def __init__(self) -> None:
        self._found: dict[tuple[Path, str], Path | None] = {}
        self._read: dict[Path, tuple[XmlElement, int]] = {}
        self._elements = 0

    @property
    def files(self) -> list[Path]:
        return list(self._read)

    def document_of(self, include: XmlElement) -> XmlElement | None:
        """None if it is not on this computer."""
        key = include.file, include.word("uri")
        if key not in self._found:
            self._found[key] = next(filter(None, map(_model_file, _candidates(*key))), None)
        if (file := self._found[key]) is None:
            return None
        if file not in self._read:
            document = read_xml(file)
            self._read[file] = document, sum(1 for _ in document.iter())
        document, size = self._read[file]
        self._elements += size
        if self._elements > MAX_ELEMENTS:
            raise include.error(f"more than the limit of {MAX_ELEMENTS:,} elements, counting what is included")
        return document


def _candidates(including: Path, uri: str) -> Iterator[Path]:
    scheme, _, name = uri.rpartition("://")
    if name and scheme in ("", "file", "model"):
        beside = including.absolute().parent
        paths = os.pathsep.join(os.environ.get(variable, "") for variable in _PATH_VARIABLES)
        listed = [Path(folder) for folder in paths.split(os.pathsep) if folder]
        home = Path(os.path.expanduser("~/.gazebo/models"))  # noqa: PTH111 (Path.expanduser may raise)
        # A package keeps worlds/ beside models/, and one model beside the others.
        for folder in (beside, *listed, beside / "models", beside.parent / "models", beside.parent, home):
            yield folder / name


def _model_file(path: Path) -> Path | None:
    """A folder's model.config lists a file for each version of SDF."""
    choices = [path, path / "model.sdf"]
    if os.path.isfile(config := path / "model.config"):  # noqa: PTH113 (Path raises for a long name)
        versions = sorted(read_xml(config).children("sdf"), key=lambda sdf: _as_version(sdf.get("version", "")))
        choices[:0] = [path / (sdf.text or "").strip() for sdf in reversed(versions)]
    return next((choice.resolve() for choice in choices if os.path.isfile(choice)), None)  # noqa: PTH113


def _as_version(text: str) -> list[str]:
    return [part.zfill(4) for part in text.split(".")]
