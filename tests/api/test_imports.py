"""Heavy libraries load only when they are needed."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("code", "needed"),
    [("", []), ("str(ff.solve(ff.Market([1, 2], [[0, 1], [1, 0]], [0, 0]), 1))", ["numpy"])],
)
def test_no_library_loads_before_it_is_needed(code, needed):
    heavy = {"numpy", "pandas", "scipy", "mip", "matplotlib"}
    script = f"import sys, footfall as ff\n{code}\nprint(*{heavy} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == needed
