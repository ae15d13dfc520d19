"""How fast Gazebo runs in lockstep: python benchmarks/gazebo.py COURSE... drives the first ten worlds of each."""

import sys
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import psutil

from khepera_nav.experiments.run import run_in_process
from khepera_nav.nodes.setup import resolve_setup
from khepera_nav.world.loading import load_world, worlds_in


class Moment(NamedTuple):
    simulated: float
    wall: float
    cpu: float


def now(simulated: float) -> Moment:
    """The CPU time is that of this process and of gzserver together."""
    cpu = sum(psutil.Process().cpu_times()[:2])
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            cpu += sum(child.cpu_times()[:2])
    return Moment(simulated, perf_counter(), cpu)


def measure(file: Path) -> tuple[float, Moment]:
    """The seconds that it took to start, and what passed from the first simulated second to the last."""
    config, moments, began = resolve_setup(backend="gazebo").run_config(), list[Moment](), perf_counter()
    run_in_process(file.stem, load_world(file), config, lambda seconds, _: moments.append(now(seconds)))
    return moments[0].wall - began, Moment(*(last - first for first, last in zip(moments[0], moments[-1])))


def main() -> None:
    print("course      start, s   times real time: by the wall (slowest)   by CPU time (slowest)")
    for course in map(Path, sys.argv[1:]):
        starts, spans = zip(*map(measure, list(worlds_in(course).values())[:10]))
        total = Moment(*map(sum, zip(*spans)))
        wall = f"{total.simulated / total.wall:.0f} ({min(span.simulated / span.wall for span in spans):.0f})"
        cpu = f"{total.simulated / total.cpu:.0f} ({min(span.simulated / span.cpu for span in spans):.0f})"
        print(f"{course.name:<12}{sum(starts) / len(starts):<11.1f}{wall:<41}{cpu}")


if __name__ == "__main__":
    main()
