"""`--record`, for the commands that start nodes."""

from pathlib import Path
from time import strftime
from typing import Annotated, Optional

from typer import Option

from khepera_nav.experiments.bags import require_rosbags
from khepera_nav.experiments.bags.recorded_setup import BAG_FOLDER, BagRequest, RecordedSetup
from khepera_nav.nodes.setup import Setup
from khepera_nav.sim.backend import CLOCK_START
from khepera_nav.world.model import World

Record = Annotated[bool, Option("--record", help=f"Record the topics as an MCAP bag, in OUT/{BAG_FOLDER}.")]


def bag_request_for_up(out: Optional[Path], setup: Setup) -> BagRequest:
    """By default each has a folder of its own, since a drive of a real robot cannot be repeated."""
    name, world = (Path(setup.world).stem, setup.load_world()) if setup.is_simulated else (setup.robot.name, None)
    return bag_request(out or Path("runs", strftime("up_%Y%m%d_%H%M%S")), name, setup, world)


def bag_request(
    out: Path, name: str, setup: Setup, world: Optional[World], time_limit: Optional[float] = None
) -> BagRequest:
    require_rosbags()
    settings = setup.run_config().settings(through_ros=True)
    parameters = settings.pop("parameters")
    if world is None:  # these are the simulator's
        del settings["noise"], settings["seed"]
    deadline = time_limit and CLOCK_START + time_limit
    recorded = RecordedSetup(
        name=name, robot=setup.robot, world=world, settings=settings, parameters=parameters, deadline=deadline
    )
    return BagRequest(out / BAG_FOLDER, recorded)
