import os
from importlib.util import find_spec

# CI must fail without the extra, not skip.
if find_spec("viser") is None and not os.environ.get("CI"):
    collect_ignore_glob = ["test_*.py"]
