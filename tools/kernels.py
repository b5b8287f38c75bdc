"""Compile one method's kernels, so that test processes do not each compile the same ones.

python -m tools.kernels delay|joint|stream|theoretical
"""

import sys
import warnings

import cascade_nb as cn
from cascade_nb.experiments.benchmark import spike_trains, toy

if __name__ == "__main__":
    warnings.simplefilter("ignore", cn.CascadeWarning)
    data, options = (spike_trains(5, 2000)[0], {}) if sys.argv[1] == "stream" else toy(sys.argv[1])
    cn.infer(data, quick=True, n_jobs=1, progress=False, **options)
