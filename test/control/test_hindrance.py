import pytest

from khepera_nav.control.hindrance import Hindrances


@pytest.mark.parametrize(
    ("said", "blamed"),
    [
        (["clear"] * 30, None),
        (["switched off"] * 30, None),
        (["clear"] * 29 + ["slowed"], "the guard blocked the way"),
        (["stopped"] * 10 + ["clear"] * 21, None),
        (["no IR"] * 28 + ["no odometry"] * 2, "the guard has no IR"),
        (["stopped", "turning", "slowed"] * 9 + ["no odometry"] * 3, "the guard blocked the way"),
        (["stopped"] * 60 + ["no IR"] * 15, "the guard has no IR"),
    ],
)
def test_what_held_the_robot_for_most_of_the_last_second_is_blamed(said, blamed):
    hindrances = Hindrances()
    for step, guard_says in enumerate(said):
        hindrances.note(step * 0.05, guard_says)
    assert hindrances.main == blamed
