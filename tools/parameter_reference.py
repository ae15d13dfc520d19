"""Prints docs/parameters.md from the parameters' declarations."""

from khepera_nav.inputs.parameters import Declaration
from khepera_nav.nodes.parameters import node_parameters
from khepera_nav.planners.registry import PLANNER_NAMES

INTRODUCTION = """\
# Parameters

`make docs` writes this page from the declarations in the code.

```sh
khepera-nav demo -p speed=0.15 -p guard.reaction_time=0.6
khepera-nav demo --planner behaviour --params textbook
```

`-p NAME=VALUE` goes to every node that has the parameter, and `-p NODE.NAME=VALUE` to one. `--params` takes an ordinary
ROS 2 parameter file, or the name of one in [config/params](../config/params). A planner's node has the planner's name.

```yaml
behaviour:
  ros__parameters:
    variant: classic
/**:
  ros__parameters:
    frame_prefix: robot1
```

Later values win, and `-p` wins over files. A bare node name applies in any namespace; one that begins with `/` follows
ROS's rules, wildcards included. Sections for other packages' nodes are passed over, but a name that looks like a
misspelling of one of these is an error. `1` serves for `1.0`.

Defaults are the Khepera III's. Those marked × [follow the profile](robots.md#defaults-follow-the-profile). A parameter
can be changed while its node runs unless it is marked fixed.
"""


def row(name: str, declared: Declaration) -> str:
    default = str(declared.default).lower() if isinstance(declared.default, bool) else declared.default
    shown = " ".join(filter(None, [f"`{default}`" if default != "" else "empty", declared.unit]))
    scale = f" × {declared.scale}" if declared.scale else ""
    allowed = ", ".join(declared.choices) if declared.low is None else f"{declared.low:.10g} to {declared.high:.10g}"
    allowed = "; ".join(filter(None, [allowed, "fixed" if declared.fixed else ""]))
    return f"| `{name}` | {shown}{scale} | {allowed} | {declared.description} |"


def reference() -> str:
    """A table for each set of nodes that share some parameters."""
    owners: dict[tuple[str, Declaration], dict[str, None]] = {}
    for planner in PLANNER_NAMES:
        for node, kinds in node_parameters(planner).items():
            for item in (item for kind in kinds for item in kind.declarations.items()):
                owners.setdefault(item, {})[node] = None
    tables: dict[tuple[str, ...], list[str]] = {}
    for item, nodes in owners.items():
        tables.setdefault(tuple(nodes), []).append(row(*item))
    every_node = {node for nodes in tables for node in nodes}
    sections = [INTRODUCTION]
    for group, rows in sorted(tables.items(), key=lambda table: -len(table[0])):
        title = "Every node" if set(group) == every_node else ", ".join(f"`{node}`" for node in group)
        head = ["| name | default | allowed | meaning |", "| --- | --- | --- | --- |"]
        sections.append("\n".join([f"## {title}", "", *head, *rows, ""]))
    return "\n".join(sections)


if __name__ == "__main__":
    print(reference(), end="")
