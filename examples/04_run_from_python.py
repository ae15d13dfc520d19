"""Runs without ROS, from a script: what does the speed do to the time and to the path?

python examples/04_run_from_python.py
"""

from khepera_nav import run_world

for speed in (0.08, 0.16, 0.24):
    run = run_world("pillar", "behaviour", parameters={"speed": speed}, noise="realistic", seed=1)
    result = run.result()
    print(f"{speed} m/s: {run.outcome} after {result['duration_s']:.1f} s and {result['path_length_m']:.2f} m")
