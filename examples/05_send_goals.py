"""Goals from a script: round a square and home. Start the nodes first, and give their namespace if they have one.

khepera-nav up --world empty
python examples/05_send_goals.py [NAMESPACE]
"""

import sys

from khepera_nav import go_through, go_to

namespace = sys.argv[1] if len(sys.argv) > 1 else ""

status = go_through([(0.3, 0.0), (0.3, 0.3), (0.0, 0.3)], namespace=namespace)
print(f"three corners: {status.state}, {status.reason}")
if status.state == "reached":
    status = go_to(0.0, 0.0, namespace=namespace, timeout=60)
    print(f"home: {status.state}, {status.reason}")
sys.exit(status.state != "reached")
