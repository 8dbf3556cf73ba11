"""Set once a kernel has to be compiled in this process. It can be watched without importing numba."""

import threading

CACHE_MISS = threading.Event()
