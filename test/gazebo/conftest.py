import pytest

from khepera_nav.inputs.errors import RunError
from khepera_nav.sim.gazebo.installation import find_gazebo
from model_rig import missing


@pytest.fixture(scope="session", autouse=True)
def gazebo():
    try:
        return find_gazebo()
    except RunError as error:
        return missing(str(error))
