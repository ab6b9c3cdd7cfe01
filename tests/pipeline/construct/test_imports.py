import subprocess
import sys

SCRIPT = """
import sys
import scipy.sparse  # Older versions load scipy.linalg themselves.
before = set(sys.modules)
from stratspine import run
run([[0, 1, 1], [1, 0, 1], [1, 1, 0]], format="distances", radius=1)
print(*{"scipy.spatial", "scipy.linalg", "numba"} & (sys.modules.keys() - before))
"""


def test_a_run_loads_no_geometry_that_it_does_not_use():
    """Those modules take a quarter of a second. Write `scipy.spatial.KDTree`, which is lazy."""
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.stdout.strip(), done.returncode) == ("", 0), done.stderr
