"""The libraries that most notebooks load. `tools.forking` loads them once, and forks each Jupyter kernel from there.

The package itself is not among them, and neither is ipywidgets, which looks for a kernel as it loads.
"""

import gc
import os
from importlib import import_module

import numba

LIBRARIES = [
    "clevercsv",
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "matplotlib.backends.backend_agg",
    "matplotlib.pyplot",
    "networkx",
    "pandas",
    "pyarrow.compute",
    "pytest",
    "scipy.stats",
    "tools.notebooks",
]

os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # Or the debugger warns as it loads.
for library in LIBRARIES:
    import_module(library)
numba.njit(lambda: 0)()  # The compiler loads most of itself at its first use.
gc.set_threshold(50_000)  # At Python's 700, a tenth of the time of compiling goes to looking for garbage.
gc.freeze()  # A collection would otherwise copy every page of these libraries into each kernel.
