"""From what happened when each wheel was told to turn, to what the profile's wiring should be."""

from collections.abc import Sequence
from typing import NamedTuple

from khepera_nav.robot.driver import Driver, Wiring

SIDES = ("left", "right")
_LEAST_SHARE = 0.15
_GREATEST_SHARE = 2.0


class Turn(NamedTuple):
    side: int
    is_backward: bool = False


class Nudge(NamedTuple):
    """One wheel was told to turn forward."""

    side: int
    shares: Sequence[float]
    """What the left and the right encoder counted, as shares of what was asked."""
    seen: Turn | None
    """What a person saw, if anything."""

    @property
    def counted(self) -> list[Turn]:
        return [Turn(side, share < 0) for side, share in enumerate(self.shares) if abs(share) > _LEAST_SHARE]


def wheel_faults(nudges: Sequence[Nudge], driver: Driver) -> list[str]:
    faults = [fault for nudge in nudges if (fault := _counting_fault(nudge))]
    if any(len(nudge.counted) != 1 for nudge in nudges):
        return faults
    told, counted = [Turn(nudge.side) for nudge in nudges], [nudge.counted[0] for nudge in nudges]
    seen = [nudge.seen for nudge in nudges if nudge.seen]
    if counted[0].side == counted[1].side:
        return [*faults, f"both motors moved the {SIDES[counted[0].side]} encoder. Check the wiring."]
    if len({turn.side for turn in seen}) == len(SIDES):
        changes = _changes("motor", driver.motors, told, seen) + _changes("encoder", driver.encoders, counted, seen)
        return faults + [f"{fault}. In the profile, set {setting}." for fault, setting in changes]
    # With nobody to say what the wheels really did, either half may be the wrong one.
    if_motors = _changes("motor", driver.motors, told, counted)
    if_encoders = _changes("encoder", driver.encoders, counted, told)
    if if_motors:
        either, other = (
            f"{' and '.join(fault for fault, _ in changes)} (in the profile, set {', '.join(s for _, s in changes)})"
            for changes in (if_motors, if_encoders)
        )
        faults.append(f"either {either}, or {other}. To learn which, check again and say what the wheels do.")
    return faults


def _counting_fault(nudge: Nudge) -> str | None:
    wheel = SIDES[nudge.side]
    if not nudge.counted and nudge.seen:
        return (
            f"the {SIDES[nudge.seen.side]} encoder is dead: its wheel turned, but it counted next to nothing. "
            "Check its cable, and wheels.ticks_per_revolution."
        )
    if not nudge.counted:
        return f"the {wheel} motor or its encoder is dead: nothing was counted. Check the battery and the cables."
    if len(nudge.counted) > 1:
        return f"both encoders counted while only the {wheel} motor was to turn. Leave the robot free, and check again."
    if (share := max(map(abs, nudge.shares))) > _GREATEST_SHARE:
        return (
            f"the {wheel} motor raced, at {share:.1f} times the speed asked. The firmware's own speed control "
            "needs each motor to agree with its encoder, so mend that in the wiring: no profile can."
        )
    return None


def _changes(part: str, wiring: Wiring, believed: Sequence[Turn], real: Sequence[Turn]) -> list[tuple[str, str]]:
    """Each fault of the motors or of the encoders, with the setting that mends it."""
    changes = []
    if believed[0].side != real[0].side:
        changes.append((f"the {part}s are swapped", f"driver.swap_{part}s: {str(not wiring.is_swapped).lower()}"))
    reversals = wiring.is_left_reversed, wiring.is_right_reversed
    for turn, truth in sorted(zip(believed, real), key=lambda pair: pair[1].side):
        is_reversed = reversals[turn.side] ^ turn.is_backward ^ truth.is_backward
        if is_reversed != reversals[truth.side]:
            side = SIDES[truth.side]
            setting = f"driver.reverse_{side}_{part}: {str(is_reversed).lower()}"
            changes.append((f"the {side} {part} is reversed", setting))
    return changes
