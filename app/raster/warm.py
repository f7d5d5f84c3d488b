"""Loading the kernels that the GUI thread calls.

The first call of a kernel waits while any thread compiles, which can be seconds. So those that
answer the pointer are loaded beforehand, on another thread.
"""

import numpy as np

from .axis import _gather, nearest
from .camera import project


def warm_up() -> None:
    some = _gather(np.zeros(1, np.uint16), np.zeros(1, np.intp))
    nearest(some, some, 0j, 1.0, 1.0)
    project(some, some, some, np.eye(3, 4))
