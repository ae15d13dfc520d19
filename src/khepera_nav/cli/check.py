"""`check`: first contact with a robot on a serial line."""

import json
import signal
import sys
from typing import Annotated

from typer import Exit, Option

from khepera_nav.cli import options
from khepera_nav.cli.interruption import Interruption
from khepera_nav.cli.output import EXIT_FAILED
from khepera_nav.drivers.serial_robot import SerialRobot
from khepera_nav.experiments.check.session import HAND_TIME, Check, Findings
from khepera_nav.experiments.check.wheels import SIDES, Turn
from khepera_nav.inputs.errors import RunError
from khepera_nav.robot.profile import DEFAULT_ROBOT, load_robot


def check(
    port: options.Port = None,
    robot: options.Robot = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Move the wheels without asking, and ask nothing else.")] = False,
    as_json: options.Json = False,
) -> None:
    """Find swapped or reversed wheels and encoders, and dead sensors. It asks before it moves anything."""
    steps = Check(SerialRobot(load_robot(robot or DEFAULT_ROBOT), port or ""), _Terminal(is_unattended=yes))
    results: list[Findings] = []
    signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # frozen, it could not stop a wheel
    signal.signal(signal.SIGQUIT, lambda *_: signal.raise_signal(signal.SIGTERM))
    with Interruption() as interruption:
        interruption.run(lambda: results.append(steps.run()))
    if not results:
        raise RunError("interrupted")
    (found,) = results
    if as_json:
        print(json.dumps({"faults": found.faults, "notes": found.notes, "moved": found.has_moved}))
    else:
        lines = [f"note: {note}" for note in found.notes] + [f"fault: {fault}" for fault in found.faults]
        print(*lines, *["No fault found."] * (not found.faults), sep="\n")
    if found.faults:
        raise Exit(EXIT_FAILED)


class _Terminal:
    def __init__(self, is_unattended: bool) -> None:
        self._may_move = self._is_unattended = is_unattended

    def tell(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def allows_moving(self, travel: float) -> bool:
        return self._may_move or self._agrees(
            f"Each wheel will now turn by about {travel * 100:.0f} cm, one at a time. Give the robot room, or lift "
            "it, and watch. Move the wheels?"
        )

    def saw(self) -> Turn | None:
        side = self._choose("Which wheel turned, on the robot's own left or right?", (*SIDES, "none"))
        way = side in SIDES and self._choose("Which way would that drive the robot?", ("forward", "backward"))
        return Turn(SIDES.index(side), way == "backward") if side and way else None

    def lends_a_hand(self) -> bool:
        return self._agrees(
            f"To test the sensors, move a hand slowly round the robot, 1 cm from it, within {HAND_TIME:g} s. Start?"
        )

    def _agrees(self, question: str) -> bool:
        return self._choose(question, ("yes", "no"), on_enter="no") == "yes"

    def _choose(self, question: str, choices: tuple[str, ...], on_enter: str = "") -> str | None:
        """The first letters will do. Input that ends, or never fits, comes from no person."""
        for _ in range(0 if self._is_unattended else 3):
            print(f"{question} [{'/'.join(choices)}] ", end="", file=sys.stderr, flush=True)
            if not (line := sys.stdin.buffer.readline(200)):
                self.tell("")
                break
            answer = line.decode(errors="replace").strip().lower() or on_enter
            if answer and (fitting := [choice for choice in choices if choice.startswith(answer)]):
                return fitting[0]
        self._is_unattended = True
        return None
