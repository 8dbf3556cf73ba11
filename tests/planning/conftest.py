import time

import pytest

from chped_gui.solvers.dynamic.loading import are_kernels_ready
from chped_gui.solvers.dynamic.search import compile_kernels


@pytest.fixture(scope="session")
def dynamic_kernels():
    """A plan never waits for the compiler, so a test of dynamic programming has to."""
    compile_kernels()
    while not are_kernels_ready():
        time.sleep(0.01)
