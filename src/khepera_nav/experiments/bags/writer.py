"""Writing a bag that is whole at every moment, without ever making the caller wait for the disk."""

import os
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from time import monotonic
from typing import Final, NamedTuple

from rosbags.interfaces import Connection, Qos, QosDurability, QosHistory, QosLiveliness, QosReliability, QosTime
from rosbags.rosbag2 import CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import McapWriter
from rosbags.typesys import Stores, get_typestore

from khepera_nav.experiments.bags.mcap_ending import ENDING
from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.inputs.output import prepare_folder, remove_file

_CHECKPOINT_PERIOD = 0.5
_BAG_VERSION: Final = 8  # Humble cannot read how 9 writes QoS
_UNLIMITED = QosTime(0, 0)
_LATCHED = Qos(
    QosHistory.KEEP_LAST, 1, QosReliability.RELIABLE, QosDurability.TRANSIENT_LOCAL,
    _UNLIMITED, _UNLIMITED, QosLiveliness.AUTOMATIC, _UNLIMITED, False,
)  # fmt: skip


class Topic(NamedTuple):
    name: str
    type: str
    is_latched: bool = False


class _Storage(McapWriter):
    is_final = False

    def close(self, version: int, metadata: str) -> None:
        if self.is_final:
            super().close(version, metadata)
        else:
            self.checkpoint()

    def checkpoint(self) -> None:
        """Leaves an ending, which the next chunk overwrites."""
        if self.chunk.bio.tell():
            self.close_chunk()
        self.bio.write(ENDING)
        self.bio.flush()
        self.bio.seek(-len(ENDING), 1)


class BagWriter:
    """Replaces `FOLDER/metadata.yaml` and the MCAP file named after the folder, and nothing else."""

    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self._folder, self._warn = folder, warn
        is_humble = os.environ.get("ROS_DISTRO") == "humble"  # whose Range has no variance
        self._types = get_typestore(Stores.ROS2_HUMBLE if is_humble else Stores.ROS2_JAZZY)
        self._queue: SimpleQueue[tuple[Topic, int, bytes] | None] = SimpleQueue()
        self._thread = Thread(target=self._keep_writing, daemon=True)
        self._connections: dict[Topic, Connection] = {}
        self._last_time = 0
        self._failure: str | None = None

    def __enter__(self) -> "BagWriter":
        folder = self._folder
        file, metadata = folder / f"{folder.name}.mcap", folder / "metadata.yaml"
        prepare_folder(folder)
        if metadata.exists() and not file.exists():
            raise InputError(f"{folder}: holds a bag that another program wrote; choose another --out")
        remove_file(metadata)
        remove_file(file)
        # Writer.open wants a folder that does not exist yet, and holds everything back until it closes.
        self._writer = Writer(file, version=_BAG_VERSION, storage_plugin=StoragePlugin.MCAP)
        self._writer.metapath = metadata
        self._writer.set_custom_data("recorded_by", "khepera_nav")  # Jazzy's reader fails on an empty custom_data
        try:
            self._writer.storage = self._storage = _Storage(folder, CompressionMode.NONE)
        except OSError as error:
            raise InputError(f"{file}: cannot write it: {error.strerror}") from None
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._put(None)
        self._thread.join()
        if self._failure and not error_type:
            raise RunError(self._failure)

    def write(self, topic: Topic, nanoseconds: int, data: bytes) -> None:
        self._last_time = max(nanoseconds, self._last_time)  # without an index, readers need them in order
        if not self._failure:
            self._put((topic, self._last_time, data))

    def write_text(self, topic: str, nanoseconds: int, text: str) -> None:
        kind = "std_msgs/msg/String"
        data = self._types.serialize_cdr(self._types.types[kind](text), kind)
        self.write(Topic(topic, kind, is_latched=True), nanoseconds, bytes(data))

    def _put(self, item: tuple[Topic, int, bytes] | None) -> None:
        if self._thread.ident is None:  # as late as can be, since the nodes must be forked before any thread starts
            self._thread.start()
        self._queue.put(item)

    def _keep_writing(self) -> None:
        try:
            for is_metadata_due in cycle([True, False]):  # it costs far more than the messages do
                if self._write_until(monotonic() + _CHECKPOINT_PERIOD):
                    break
                self._storage.checkpoint()
                if is_metadata_due:
                    self._writer.close()  # its only way to write metadata.yaml
                    self._writer.storage = self._storage
            self._storage.is_final = True
            self._writer.close()
        except OSError as error:
            self._failure = f"{self._folder}: the recording ended early: {error.strerror}"
            self._warn(self._failure)
            with suppress(OSError):
                self._storage.abort()

    def _write_until(self, deadline: float) -> bool:
        """Whether the recording has ended."""
        with suppress(Empty):
            while (left := deadline - monotonic()) > 0:
                if (item := self._queue.get(timeout=left)) is None:
                    return True
                topic, nanoseconds, data = item
                if topic not in self._connections:
                    self._connections[topic] = self._writer.add_connection(
                        topic.name,
                        topic.type,
                        typestore=self._types,
                        offered_qos_profiles=[_LATCHED] * topic.is_latched,
                    )
                self._writer.write(self._connections[topic], nanoseconds, data)
        return False
