"""Compile the package's kernels once, so that test processes do not each compile the same ones."""

import warnings

import cascade_nb as cn
from cascade_nb.experiments.benchmark import spike_trains, toy

if __name__ == "__main__":
    warnings.simplefilter("ignore", cn.CascadeWarning)
    for method in ("theoretical", "semiempirical", "joint", "delay"):
        data, options = toy(method)
        cn.infer(data, n_jobs=1, **options)
    cn.infer(spike_trains(5, 2000)[0], n_jobs=1)
