import re

import pytest

from khepera_nav.inputs.errors import InputError
from khepera_nav.inputs.parameter_file import read_overrides
from khepera_nav.inputs.parameters import Parameters, parameter


class Driver(Parameters):
    speed: float = parameter(0.2, "", unit="m/s", range=(0, 2), scale="speed")
    laps: int = parameter(1, "", range=(1, 9))
    label: str = parameter("", "")
    style: str = parameter("calm", "", choices=("calm", "bold"))


class Guard(Parameters):
    speed: float = parameter(0.1, "", range=(0, 2))
    enabled: bool = parameter(True, "")


DECLARED = {"driver": Driver.declarations, "guard": Guard.declarations}


def section(node, line):
    return f"'{node}':\n  ros__parameters:\n    {line}\n"


@pytest.fixture
def overrides(tmp_path):
    def read(*texts, assign=(), namespace="", running=tuple(DECLARED)):
        files = [tmp_path / f"params{index}.yaml" for index in range(len(texts))]
        for file, text in zip(files, texts):
            file.write_text(text)
        return read_overrides(DECLARED, running, files, assign, namespace)

    return read


@pytest.mark.parametrize(
    ("pattern", "namespace", "nodes"),
    [
        ("/**", "", "driver guard"),
        ("/**", "lab/one", "driver guard"),
        ("/*", "", "driver guard"),
        ("/*", "one", ""),
        ("guard", "one", "guard"),
        ("/guard", "", "guard"),
        ("/guard", "one", ""),
        ("/one/guard", "one", "guard"),
        ("/one/guard", "two", ""),
        ("/one/*", "/one/", "driver guard"),
        ("/*/guard", "one", "guard"),
        ("/*/guard", "", ""),
        ("/*/guard", "lab/one", ""),
        ("/**/guard", "", "guard"),
        ("/**/guard", "lab/one", "guard"),
        ("/lab/**", "lab/one", "driver guard"),
        ("/lab/**", "laboratory", ""),
        ("amcl", "", ""),
    ],
)
def test_a_section_reaches_the_nodes_that_its_name_matches(overrides, pattern, namespace, nodes):
    given = overrides(section(pattern, "speed: 1"), namespace=namespace)
    assert [node for node, values in given.items() if values] == nodes.split()


def test_a_namespace_may_be_a_level_of_its_own(overrides):
    text = "one:\n  guard:\n    ros__parameters: {speed: 1}\ntwo:\n  guard:\n    ros__parameters: {speed: 2}\n"
    assert overrides(text, namespace="one")["guard"] == {"speed": 1}


def test_a_wildcard_gives_a_value_only_to_nodes_that_have_it(overrides):
    assert overrides(section("/**", "enabled: false")) == {"driver": {}, "guard": {"enabled": False}}


def test_later_files_win_and_assignments_win_over_them(overrides):
    files = section("/**", "{speed: 0.3, laps: 2}"), section("driver", "speed: 0.4")
    assert overrides(*files, assign=["guard.speed=0.5"]) == {
        "driver": {"speed": 0.4, "laps": 2},
        "guard": {"speed": 0.5},
    }


def test_values_take_their_parameters_own_types(overrides):
    from_file = overrides(section("driver", "{speed: 1, laps: 2.0, label: '007'}"))
    from_flags = overrides(assign=["driver.speed:=1", "laps = 2.0", "label=007"])
    assert repr(from_file["driver"]) == repr(from_flags["driver"]) == "{'speed': 1.0, 'laps': 2, 'label': '007'}"


@pytest.mark.parametrize("text", ["# guard:\n", "guard:\n", "guard:\n  ros__parameters:\n    # speed: 1\n"])
def test_values_may_be_commented_out(overrides, text):
    assert overrides(text) == {"driver": {}, "guard": {}}


def test_values_for_a_node_that_is_not_running_are_checked_but_not_used(overrides):
    assert overrides(section("driver", "laps: 2"), running=["guard"]) == {"guard": {}}
    with pytest.raises(InputError, match="must be from 1 to 9"):
        overrides(section("driver", "laps: 20"), running=["guard"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (section("gaurd", "speed: 1"), "line 1: gaurd: unknown node 'gaurd'; did you mean 'guard'?"),
        (section("guard", "sped: 1"), "line 3: guard.ros__parameters.sped: unknown parameter 'sped'; did you mean"),
        (section("planner", "speed: 1"), "is for your own planner; give --planner FILE.py:Class"),
        (section("guard", "speed: true"), "must be a number"),
        (section("guard", "speed: 0,5"), "write decimals with a point"),
        (section("guard", "enabled: 0"), "must be true or false"),
        (section("driver", "laps: 1.5"), "must be a whole number"),
        ("guard:\n  ros_parameters:\n    speed: 1\n", "did you mean 'ros__parameters'?"),
        ("guard:\n  speed: 1\n", "line 2: guard.speed: a parameter file holds"),
        ("ros__parameters:\n  speed: 1\n", "belongs under a node's name"),
        ("\n", "the file is empty"),
    ],
)
def test_a_wrong_parameter_file_is_refused(overrides, text, message):
    with pytest.raises(InputError, match=f"params0.yaml, .*{re.escape(message)}"):
        overrides(text)


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("speed", "write NAME=VALUE"),
        ("speed=", "must be a number, but is empty"),
        ("speed=nan", "must be a finite number"),
        ("speed=3", "must be from 0 to 2 m/s"),
        ("style=bald", "did you mean 'bold'?"),
        ("gard.speed=1", "did you mean 'guard'?"),
        ("guard.laps=1", "unknown parameter 'laps'"),
    ],
)
def test_a_wrong_assignment_is_refused(overrides, assignment, message):
    with pytest.raises(InputError, match=f"-p {assignment}: .*{re.escape(message)}"):
        overrides(assign=[assignment])


def test_defaults_scale_within_their_range_and_given_values_do_not():
    assert Driver({"speed": 3}).speed == 0.6
    assert Driver({"speed": 30}).speed == 2
    assert Driver({"speed": 3}, speed=0.1).speed == 0.1


def test_an_update_with_one_wrong_value_changes_nothing():
    params = Driver()
    with pytest.raises(InputError, match="laps"):
        params.update({"speed": 1, "laps": 0})
    assert params.values() == Driver().values()
