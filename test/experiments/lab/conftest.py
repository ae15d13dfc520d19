import pytest

from khepera_nav.experiments.lab.registry import lab_class
from khepera_nav.report.lab_blocks import Measure
from khepera_nav.robot.profile import load_robot


@pytest.fixture
def measure():
    """Runs a lab without writing its report, and gives its measures by name."""

    def run(name, robot="khepera3", seed=0, **values):
        kind, profile = lab_class(name), load_robot(robot)
        blocks = kind(profile, kind.Parameters(profile.scales, **values), seed).run()
        return {block.name: block.value for block in blocks if isinstance(block, Measure)}

    return run
