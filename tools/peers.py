"""Compare cascade_nb with NetInf and two baselines on one data set, and record the rows in the book's table."""

import argparse
from pathlib import Path

import pandas as pd

from cascade_nb.core.errors import InputError
from cascade_nb.experiments.peers import compare
from cascade_nb.files.networks import read_network
from cascade_nb.files.read import read
from cascade_nb.files.write import atomic_write

TABLE = Path(__file__).resolve().parents[1] / "nbs/experiments/results/peers.csv"


def main() -> None:
    """Replace the table's rows for the data set, which is named after its file. Without NetInf, its row stays."""
    parser = argparse.ArgumentParser(prog="python -m tools.peers", description=__doc__)
    parser.add_argument("cascades", type=Path)
    parser.add_argument("network", type=Path, help="the true network, or a proxy for it")
    parser.add_argument("--netinf", type=Path, help="a built NetInf program")
    parser.add_argument("--mean-delay", type=float, default=1.0, help="for NetInf, in the unit of the file's times")
    parser.add_argument("--undirected", action="store_true", help="count a link in both directions")
    parser.add_argument("--top", type=int, help="how many pairs to judge (default: the number of edges)")
    parser.add_argument("-o", "--output", type=Path, default=TABLE)
    args = parser.parse_args()
    try:
        data, graph = read(args.cascades), read_network(args.network, undirected=args.undirected)
        rows = compare(data, graph, top=args.top, program=args.netinf, mean_delay=args.mean_delay).round(1)
        rows.insert(0, "data", args.cascades.stem)
        print(rows.to_string(index=False))
        if args.output.exists():
            old = pd.read_csv(args.output, dtype={"data": str})
            rows = pd.concat([old, rows]).groupby(["data", "ranking"], as_index=False, sort=False).last()
        with atomic_write(args.output) as temporary:
            rows.to_csv(temporary, index=False)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
