"""What the launch files would start. `launch` itself is in no registry, so it is not run here."""

import socket
from xml.etree import ElementTree

import pytest
from PIL import Image

from khepera_nav.inputs.errors import InputError, RunError
from khepera_nav.nodes import programs
from khepera_nav.nodes.graph import node_graph
from khepera_nav.nodes.launch_arguments import arguments_of, in_launch_words, is_on, setup_from
from khepera_nav.nodes.world_file import with_world_file
from khepera_nav.world.loading import load_world


def setup_for(backend, **given):
    return setup_from({name: default for name, (default, _) in arguments_of(backend).items()} | given, backend)


@pytest.fixture
def listener(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as server:
        monkeypatch.setenv("GAZEBO_MASTER_URI", f"http://localhost:{server.getsockname()[1]}")
        yield server


def test_a_busy_port_is_refused_with_advice(tmp_path, listener):
    with pytest.raises(RunError, match=f"port {listener.getsockname()[1]} is not free.*GAZEBO_MASTER_URI"):
        programs.classic_gazebo(setup_for("gazebo_ros"), tmp_path, gui=False)


@pytest.mark.parametrize("gazebo", [programs.classic_gazebo, programs.modern_gazebo])
def test_the_robot_is_spawned_at_the_start_of_the_exported_world(tmp_path, listener, gazebo):
    listener.close()
    (world := tmp_path / "my world.yaml").write_text("start: [-1e-5, 2, 3]\ngoal: [0, 0]\n")
    server, spawner, *_ = gazebo(setup_for("gazebo_ros", world=str(world)), tmp_path, gui=False)
    flags = dict(zip(spawner.command[1::2], spawner.command[2::2]))
    assert [flags[name] for name in ("-x", "-y", "-Y")] == ["-0.000010000", "2.000000000", "3.000000000"]
    (file,) = (word for word in server.command if word.endswith(".sdf"))
    assert ElementTree.parse(file).find("world/model[@name='floor']") is not None


@pytest.mark.parametrize("namespace", ["", "lab/r1"])
def test_the_bridge_carries_just_the_topics_of_the_model_and_the_clock(namespace):
    setup = setup_for("ros_gz", namespace=namespace)
    publisher = programs.model_publisher(setup, node_graph(setup)[0])
    model = ElementTree.fromstring(publisher.parameters["robot_description"])
    topics = {element.text for element in model.iter() if element.tag.endswith("topic")}
    assert {entry["topic_name"] for entry in programs.bridged_topics(setup)} == topics | {"/clock"}
    assert publisher.parameters["frame_prefix"] == (namespace and f"{namespace}/")


@pytest.mark.parametrize("backend", ["gazebo_ros", "ros_gz"])
def test_under_a_launched_gazebo_every_node_follows_its_clock_and_the_model_has_the_sensor_frames(backend):
    graph = {node.name: node for node in node_graph(setup_for(backend, world="demo.world"), with_model=True)}
    assert all(node.parameters["use_sim_time"] and not node.remappings for node in graph.values())
    assert (graph["simulator"].executable, graph["simulator"].parameters["connection"]) == ("gazebo", backend)
    assert graph["ir_ranges"].parameters["publish_sensor_tf"] is False


def test_the_built_in_simulator_gets_any_world_as_a_plain_file_with_the_start_in_it(tmp_path):
    setup = with_world_file(setup_for("sim", world="demo.world", start="0.1 0 1"), tmp_path)
    (simulator,) = (node for node in node_graph(setup) if node.name == "simulator")
    world = load_world(simulator.parameters["world"])
    assert world.start == (0.1, 0, 1)
    assert len(world.obstacles) == len(load_world("demo.world", needs_goal=False).obstacles) > 0


@pytest.mark.parametrize(
    ("backend", "given", "advice"),
    [
        ("sim", {"world": "a--scale.png"}, "a--scale.png: a picture needs scale:=,"),
        ("sim", {"world": "a--scale.png", "scale": "0.01"}, "give start:='X Y THETA'"),
        ("sim", {"scale": "0.01"}, "scale: only a picture"),
        ("sim", {"planner": "mine.py"}, "planner:=mine.py: write"),
        ("sim", {"params": "ros2_control"}, "needs navigation.launch.py"),
        ("gazebo_ros", {"world": "crossing"}, "or use sim.launch.py"),
        ("external", {"start": "0 0 0"}, "start and scale: are for"),
        ("external", {"use_sim_time": "maybe"}, "use_sim_time: must be true or false"),
        ("serial", {}, "such as port:=/dev/ttyUSB0"),
    ],
)
def test_a_refusal_names_launch_arguments_and_no_flags(tmp_path, monkeypatch, backend, given, advice):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (50, 50), 255).save("a--scale.png")
    with pytest.raises(InputError) as refusal:
        node_graph(with_world_file(setup_for(backend, **given), tmp_path))
    message = in_launch_words(str(refusal.value))
    assert advice in message
    assert " -" not in f" {message}"


def test_a_switch_is_true_or_false():
    assert [is_on({"gui": word}, "gui") for word in ("True", "false")] == [True, False]
    with pytest.raises(InputError, match="gui: must be true or false"):
        is_on({"gui": "maybe"}, "gui")
    assert all(node.parameters["use_sim_time"] for node in node_graph(setup_for("external", use_sim_time="1")))
