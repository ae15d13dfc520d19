import subprocess
import sys


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_a_typer_that_is_too_old_gets_one_message_that_says_what_to_do():
    finished = python("import typer; typer.__version__ = '0.4.0'; import khepera_nav.cli.main")
    assert (finished.returncode, finished.stderr.count("\n")) == (1, 1)
    assert "pip install --upgrade typer rich" in finished.stderr


def test_checking_the_flags_loads_no_large_library():
    finished = python(
        "import sys, khepera_nav.cli.main; from khepera_nav.nodes.setup import resolve_setup; "
        "resolve_setup(parameter_files=['careful']); print({'scipy', 'matplotlib'} & sys.modules.keys())"
    )
    assert finished.stdout == "set()\n", finished.stderr
