"""Every method, told what it needs and no more."""

import pytest

import cascade_nb as cn
from cascade_nb.inference.infer import METHODS

each_method = pytest.mark.parametrize("method", ["auto", *METHODS])


def infer(data, method, degrees, **options):
    known = {"response": "threshold", "in_degrees": degrees, "n_edges": sum(degrees)}
    needs = METHODS[method].needs if method in METHODS else ()
    return cn.infer(data, method, **{name: known[name] for name in needs} | options)
