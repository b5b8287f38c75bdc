"""Build the website from the notebooks."""

import argparse
import sys
from pathlib import Path

from tools.site import SiteError
from tools.site.build import SITE, build

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.site", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=SITE, help="where to put the site (default: _site)")
    parser.add_argument(
        "--run",
        nargs="*",
        metavar="PAGE",
        help="for a quick look, execute only these pages, such as guide/tutorial, and use the others' stored outputs",
    )
    arguments = parser.parse_args()
    try:
        build(arguments.output, run=arguments.run)
    except SiteError as error:
        sys.exit(str(error))
    print(f"Built. To read it: python -m http.server --bind 127.0.0.1 --directory {arguments.output}")
