"""`run --save-map`."""

import sys
from pathlib import Path
from typing import Optional

from khepera_nav.geometry import Pose
from khepera_nav.nodes.setup import Setup
from khepera_nav.report.record import Run
from khepera_nav.world.loading import load_layout, refuse_to_replace
from khepera_nav.world.nav2_writer import write_nav2_map

MAP_FILE = "map.yaml"


def refuse_to_replace_inputs(setup: Setup, folder: Path) -> None:
    inputs = [(setup.world, setup.scale)]
    if setup.known_map and setup.known_map.file:
        inputs.append((setup.known_map.file, setup.known_map.scale))
    for file, scale in inputs:
        layout = load_layout(file, setup.robot, scale=scale)
        refuse_to_replace(layout, folder / MAP_FILE, (folder / MAP_FILE).with_suffix(".pgm"))


def write_run_map(run: Run, folder: Path) -> Optional[Path]:
    """In the world's frame, so that it loads again with the same start and goal."""
    if run.grid is None:
        print("warning: no map was saved: of the bundled planners only `mapping` makes one", file=sys.stderr)
        return None
    origin, cell_size, cells = run.grid
    frame = Pose() if run.trace.is_localised else run.world.start_pose
    corner = frame.compose(Pose(origin.real, origin.imag))
    write_nav2_map(folder / MAP_FILE, cells, cell_size, corner, start=run.world.start, goal=run.world.goal)
    return folder / MAP_FILE
