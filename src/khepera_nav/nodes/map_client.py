"""Taking the latched `map` from running nodes."""

import os
from typing import NamedTuple

import numpy as np
from nav_msgs.msg import OccupancyGrid

from khepera_nav.geometry import Pose
from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.lifetime import ros_running
from khepera_nav.nodes.messages import BadMessageError, read_pose, require_sane
from khepera_nav.nodes.qos import LATCHED
from khepera_nav.world.occupancy import Cells


class ReceivedMap(NamedTuple):
    cells: Cells
    cell_size: float
    origin: Pose


def read_grid(message: OccupancyGrid) -> ReceivedMap:
    info, cells = message.info, np.array(message.data, np.int8)
    if not 0 < cells.size == info.width * info.height:
        raise BadMessageError(f"it has {cells.size} cells for a size of {info.width} by {info.height}")
    require_sane("its resolution", info.resolution)
    if info.resolution <= 0:
        raise BadMessageError(f"its resolution is {info.resolution:g}")
    return ReceivedMap(cells.reshape(info.height, info.width), info.resolution, read_pose(info.origin))


def take_map(namespace: str, timeout: float) -> tuple[ReceivedMap, str]:
    """With the name of its frame."""
    with ros_running() as spinner:
        node = spinner.new_node(f"map_client_{os.getpid()}", namespace)
        messages: list[OccupancyGrid] = []
        topic = node.create_subscription(OccupancyGrid, "map", messages.append, LATCHED).topic_name
        if not spinner.spin_until(lambda: messages, timeout):
            advice = (
                "Of the bundled planners only `mapping` makes one."
                if node.count_publishers("map")
                else "Start the nodes with `khepera-nav up`, with the same --namespace and ROS_DOMAIN_ID."
            )
            raise spinner.failure(f"no map came on {topic} within {timeout:g} s. {advice}")
    try:
        return read_grid(messages[-1]), messages[-1].header.frame_id
    except BadMessageError as error:
        raise RunError(f"the map on {topic} cannot be saved: {error}") from None
