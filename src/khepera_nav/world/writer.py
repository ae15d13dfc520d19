"""A world as the text of a world file."""

from math import inf

import yaml

from khepera_nav.world.model import World


def world_text(world: World) -> str:
    """One line an obstacle."""
    lines = [f"start: {_inline(world.start)}", f"goal: {_inline(world.goal)}", "obstacles:"]
    for obstacle in world.obstacles:
        lines += [f"  - {kind}: {_inline(shape)}" for kind, shape in obstacle.dict(exclude_none=True).items()]
    if not world.obstacles:
        lines[-1] += " []"
    for key, items in (("moving_obstacles", world.moving_obstacles), ("lamps", world.lamps)):
        if items:
            lines += [f"{key}:", *(f"  - {_inline(item.dict(exclude_none=True))}" for item in items)]
    return "\n".join(lines) + "\n"


def _inline(value: object) -> str:
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=inf).strip()
