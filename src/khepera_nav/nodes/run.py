"""`run`: one run through the nodes, in lockstep."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from math import ceil, isnan
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from nav_msgs.msg import OccupancyGrid

from khepera_nav.experiments.bags.recorded_setup import BagRequest
from khepera_nav.experiments.run import COLLIDED, OnProgress, RunConfig
from khepera_nav.inputs.errors import RunError
from khepera_nav.nodes.client import GoalClient
from khepera_nav.nodes.graph import NodeSpec, node_graph
from khepera_nav.nodes.map_client import read_grid
from khepera_nav.nodes.qos import RELIABLE
from khepera_nav.nodes.setup import Setup
from khepera_nav.nodes.status import NavStatus
from khepera_nav.nodes.supervisor import Supervisor
from khepera_nav.nodes.tracing import Tracer
from khepera_nav.nodes.view.address import LOOPBACK, page_address
from khepera_nav.nodes.view.beside import wait_for_pages, with_view
from khepera_nav.nodes.with_bag import supervised_with_bag
from khepera_nav.nodes.world_file import with_world_file
from khepera_nav.planners.base import Grid
from khepera_nav.planners.navigator import FINAL_STATES
from khepera_nav.report.record import Run, Trace
from khepera_nav.sim.backend import CLOCK_START, clock_at
from khepera_nav.sim.noise import noise_preset
from khepera_nav.world.model import World

_LONGEST_WAIT = 60.0
_MAP_WAIT = 8.0


def run_through_nodes(
    name: str,
    world: World,
    setup: Setup,
    time_limit: float,
    on_progress: OnProgress,
    bag: BagRequest | None = None,
    view_port: int | None = None,
    planner_node: Callable[[NodeSpec], NodeSpec] | None = None,
    *,
    keeps_map: bool = False,
) -> Run:
    """The nodes get a namespace of their own, where they can disturb no real robot and no other run.

    `planner_node` makes a node to run in the planner's place.
    """
    config = setup.run_config(time_limit)
    with TemporaryDirectory(prefix="khepera_nav_") as folder:
        private = replace(with_world_file(setup, Path(folder), world), namespace=f"run_{os.getpid()}_{uuid4().hex[:6]}")
        if view_port is not None:  # someone is watching, so it goes in real time
            simulator = {**setup.overrides["simulator"], "paced": True}
            private = replace(private, overrides={**setup.overrides, "simulator": simulator})
        graph = with_view(node_graph(private, lockstep=True), view_port)
        if planner_node:
            graph = [planner_node(node) if node.name == setup.planner_node else node for node in graph]
        with supervised_with_bag(graph, "warn", bag, {}) as supervisor:
            if view_port is not None:
                _wait_for_a_watcher(supervisor, view_port)
            trace, outcome, reason = _Drive(supervisor, world, config, on_progress).to_the_end()
            grid = _last_map(supervisor) if keeps_map else None
    return Run(name, world, setup.robot, trace, outcome, reason, config.settings(through_ros=True), grid=grid)


def _last_map(supervisor: Supervisor) -> Grid | None:
    """Not the latched one, which may be a second old."""
    messages: list[OccupancyGrid] = []
    supervisor.node.create_subscription(OccupancyGrid, "map", messages.append, RELIABLE)
    if not supervisor.wait_for(lambda: messages, _MAP_WAIT):
        return None
    cells, cell_size, origin = read_grid(messages[-1])
    return Grid(origin.position, cell_size, cells)


def _wait_for_a_watcher(supervisor: Supervisor, port: int) -> None:
    if wait_for_pages(supervisor, 0):
        print(f"Open {page_address(LOOPBACK, port)} to start the run.", file=sys.stderr, flush=True)
    if not wait_for_pages(supervisor, 1):
        raise RunError("interrupted")


class _Drive:
    def __init__(self, supervisor: Supervisor, world: World, config: RunConfig, on_progress: OnProgress) -> None:
        robot = config.stack.robot
        self._supervisor, self._config, self._on_progress = supervisor, config, on_progress
        self._latency = noise_preset(config.noise).delay_steps(robot.period) * robot.period
        self._last_moment = clock_at(ceil(config.time_limit / robot.period - 1e-6), robot.period)
        self._tracer = Tracer(supervisor.node, robot, self._latency, is_localised=config.known_map is not None)
        self._client = GoalClient(supervisor.node, config.goal_in(world), self._on_status)

    def to_the_end(self) -> tuple[Trace, str, str]:
        tracer = self._tracer
        self._require(lambda: tracer.is_connected and self._client.offer(), "did not start")
        while not (ends := self._ends()):
            self._wait_for_a_step()
        self._require(lambda: tracer.clock >= min(ends)[0] - 1e-6, "did not send the last pose")
        self._supervisor.wait_for(lambda: tracer.has_all_up_to(min(ends)[0]), 0.5)
        end, outcome, reason = min(self._ends(), key=lambda item: round(item[0], 6))
        return tracer.trace(end), outcome, reason

    def _ends(self) -> list[tuple[float, str, str]]:
        """The ways in which the run has ended so far, each with its time. The earliest counts."""
        tracer, status = self._tracer, self._client.status
        ends = [] if tracer.collided_at is None else [(tracer.collided_at, *COLLIDED)]
        if status and self._client.is_over:
            if status.state not in FINAL_STATES:
                raise RunError(f"the goal was given up: {status.reason}")
            ends.append((status.stamp + self._latency, status.state, status.reason))
        if tracer.clock >= self._last_moment:
            ends.append((self._last_moment, *self._config.timed_out))
        return ends

    def _wait_for_a_step(self) -> None:
        since = self._tracer.clock
        self._require(lambda: self._tracer.clock > since or self._client.is_over or self._ends(), "did not answer")

    def _on_status(self, status: NavStatus) -> None:
        self._tracer.on_status(status)
        if not isnan(status.distance):
            self._on_progress(self._tracer.clock - CLOCK_START, status.distance)

    def _require(self, condition: Callable[[], object], failure: str) -> None:
        if not self._supervisor.wait_for(condition, _LONGEST_WAIT):
            raise self._supervisor.spinner.failure(f"the nodes {failure} within {_LONGEST_WAIT:g} s")
