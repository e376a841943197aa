import os
from importlib.util import find_spec

import pytest


@pytest.fixture(params=["cbc", "highs"])
def backend(request):
    if request.param == "highs" and not find_spec("highsbox"):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("python-mip loads HiGHS from the package highsbox, which is not installed")
    return request.param
