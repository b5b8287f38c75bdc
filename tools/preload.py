"""The libraries that most notebooks load. `tools.forking` loads them once, and forks each Jupyter kernel from there.

The package itself is not among them, and neither is ipywidgets, which looks for a kernel as it loads.
"""

import gc
from importlib import import_module

import numba

LIBRARIES = [
    "ipykernel.kernelapp",
    "matplotlib.pyplot",
    "networkx",
    "pandas",
    "pytest",
    "scipy.stats",
    "tools.notebooks",
]

for library in LIBRARIES:
    import_module(library)
numba.njit(lambda: 0)()  # The compiler loads most of itself at its first use.
gc.freeze()  # A collection would otherwise copy every page of these libraries into each kernel.
