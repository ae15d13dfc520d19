"""`move` in a simulator: a run like any other, with a mover in the planner's place."""

from dataclasses import dataclass, field
from typing import Any

from khepera_nav.control.hindrance import BLOCKED, LATELY
from khepera_nav.control.lqr import pose_error
from khepera_nav.control.move_plan import MovePlan
from khepera_nav.control.mover import Mover
from khepera_nav.estimation.observation import Observation
from khepera_nav.experiments.run import OnProgress, RunConfig, run_in_process
from khepera_nav.geometry import Pose
from khepera_nav.planners.base import Decision, Planner, PlannerParameters
from khepera_nav.planners.navigator import Navigator
from khepera_nav.report.record import Run
from khepera_nav.world.model import World

_MOST_LISTED = 20  # in the report; the result has them all


class MoveNavigator(Navigator):
    """Any goal sets it off; the moves say where to."""

    def __init__(self, plan: MovePlan) -> None:
        super().__init__(plan.robot, Planner, PlannerParameters())
        self._mover = Mover(plan)

    def _drive(self, seen: Observation) -> Decision:
        mover = self._mover
        v, omega = mover.step(seen)
        self.distance = seen.pose.distance_to(self.goals[0].position)
        if mover.state != "active":
            self._finish(mover.state, mover.reason)
        return Decision(v, omega, mover.behaviour)


@dataclass
class MoveRun(Run):
    plan: MovePlan = field(kw_only=True)

    @classmethod
    def of(cls, run: Run, plan: MovePlan) -> "MoveRun":
        reason = f"{BLOCKED}: {run.reason}" if run.outcome == "stuck" and _ended_held_back(run) else run.reason
        listed = [*map(str, plan.moves[:_MOST_LISTED]), *["…"] * (len(plan.moves) > _MOST_LISTED)]
        settings = {"moves": "; ".join(listed), "speed_m_s": plan.speed, **run.settings}
        del settings["planner"]
        return cls(run.name, run.world, run.robot, run.trace, run.outcome, reason, settings, plan=plan)

    @property
    def error(self) -> Pose:
        """The true pose at the end, in the target's frame."""
        last = Pose(*(float(self.trace.numbers(column)[-1]) for column in Pose._fields))
        return pose_error(last, self.plan.end_from(self.world.start_pose))

    def result(self) -> dict[str, Any]:
        return {**super().result(), **self.plan.result(self.error)}


def with_target(world: World, plan: MovePlan) -> World:
    return world.copy(update={"goal": tuple(plan.end_from(world.start_pose))})


def move_in_process(
    name: str, world: World, config: RunConfig, plan: MovePlan, on_progress: OnProgress | None = None
) -> MoveRun:
    run = run_in_process(name, with_target(world, plan), config, on_progress, navigator=MoveNavigator(plan))
    return MoveRun.of(run, plan)


def _ended_held_back(run: Run) -> bool:
    """Whether the guard changed a command lately."""
    numbers = run.trace.numbers
    lately = numbers("t") > numbers("t")[-1] - LATELY
    return any((abs(numbers(f"{column}_nav") - numbers(column))[lately] > 1e-6).any() for column in ("v", "omega"))
