"""Reading a ROS 2 bag: a folder, or one MCAP or SQLite file, whole or cut short."""

import re
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.rosbag2 import Reader
from rosbags.rosbag2.storage_mcap import McapReader
from rosbags.typesys import Stores, get_typestore

from khepera_nav.experiments.bags import BAG_SUFFIXES
from khepera_nav.experiments.bags.mcap_ending import copy_mended, is_cut_short
from khepera_nav.experiments.bags.recorded_setup import BAG_FOLDER
from khepera_nav.inputs.errors import InputError

MAX_MESSAGES = 2_000_000


class Bag:
    def __init__(self, path: Path, readers: list[Reader], was_cut_short: bool) -> None:
        self.path, self.was_cut_short, self._readers = path, was_cut_short, readers
        self._types = get_typestore(Stores.ROS2_JAZZY)  # the types that are read are the same from Humble on
        self.types = {link.topic: link.msgtype for reader in readers for link in reader.connections if link.msgcount}
        """By topic, for those that have messages."""

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, float, Any]]:
        """Each with its topic, and the time at which it was recorded."""
        wanted = [[link for link in reader.connections if link.topic in topics] for reader in self._readers]
        if sum(link.msgcount for links in wanted for link in links) > MAX_MESSAGES:
            raise InputError(f"{self.path}: has more than the limit of {MAX_MESSAGES} messages to replay")
        with _blaming(self.path):
            for reader, links in zip(self._readers, wanted):
                storage = reader.storage
                # Without an index, the usual way stops at the first message that is out of order.
                read = storage.messages_scan if isinstance(storage, McapReader) else reader.messages
                for link, nanoseconds, data in read(links) if links else ():
                    yield link.topic, nanoseconds / 1e9, self._types.deserialize_cdr(data, link.msgtype)


@contextmanager
def open_bag(given: Path) -> Iterator[Bag]:
    """Also takes the folder of a run that was recorded."""
    with ExitStack() as stack:
        with _blaming(given):
            path = given.parent if given.name == "metadata.yaml" else given
            path = path / BAG_FOLDER if (path / BAG_FOLDER).is_dir() and not _storage_files(path) else path
            sources = _storage_files(path)
            cut = [file for file in sources if file.suffix == ".mcap" and is_cut_short(file)]
            if (path / "metadata.yaml").is_file() and not cut:
                sources = [path]
            if not sources:
                raise InputError(f"{given}: not a ROS 2 bag; give its folder, or its .mcap or .db3 file")
            for file in cut:
                mended = Path(stack.enter_context(TemporaryDirectory(prefix="khepera_nav_")), file.name)
                copy_mended(file, mended)
                sources[sources.index(file)] = mended
            bag = Bag(path, [stack.enter_context(Reader(source)) for source in sources], bool(cut))
        yield bag


def _storage_files(path: Path) -> list[Path]:
    """In the order in which a long recording was split: 2 before 10."""
    path.stat()
    files = [file for file in (path.iterdir() if path.is_dir() else [path]) if file.suffix in BAG_SUFFIXES]
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.name))


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from None
    except Exception as error:  # the decoders underneath raise every kind for damaged bytes
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"{path}: not a ROS 2 bag, or a damaged one: {cause}") from None
