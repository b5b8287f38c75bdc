"""Compile some methods' kernels, so that test processes do not each compile the same ones.

python -m tools.kernels [delay] [stream] [joint] [theoretical]
"""

import gc
import sys
import warnings

import cascade_nb as cn
from cascade_nb.experiments.benchmark import spike_trains, toy
from cascade_nb.views.cli import RARE_COLLECTIONS

if __name__ == "__main__":
    gc.set_threshold(RARE_COLLECTIONS)
    warnings.simplefilter("ignore", cn.CascadeWarning)
    for name in sys.argv[1:]:
        data, options = (spike_trains(5, 2000)[0], {}) if name == "stream" else toy(name)
        cn.infer(data, n_jobs=1, progress=False, **options | {"quick": True})
