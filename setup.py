"""Hand the metadata in settings.ini to setuptools."""

import re
from configparser import ConfigParser
from pathlib import Path

from setuptools import find_packages, setup

HERE = Path(__file__).parent
parser = ConfigParser()
parser.read(HERE / "settings.ini", encoding="utf-8")
settings = parser["DEFAULT"]

# A package index has none of the repository's files, so its page drops the pictures and keeps only the links' text.
RELATIVE = r"\[([^\]]*)\]\((?!https?:|#)[^)]*\)"
readme = re.sub(RELATIVE, r"\1", re.sub("!" + RELATIVE, "", (HERE / "README.md").read_text(encoding="utf-8")))

setup(
    version=settings["version"],
    description=settings["description"],
    long_description=readme,
    long_description_content_type="text/markdown",
    author=settings["author"],
    license_expression=settings["license"],
    keywords=settings["keywords"],
    classifiers=[
        "Framework :: Jupyter",
        "Intended Audience :: Science/Research",
        "Programming Language :: Python :: 3",
        "Topic :: Scientific/Engineering :: Information Analysis",
    ],
    python_requires=">=" + settings["min_python"],
    packages=find_packages(include=[settings["lib_name"], settings["lib_name"] + ".*"]),
    install_requires=settings["requirements"].strip().splitlines(),
    package_data={settings["lib_name"]: ["py.typed"]},
    extras_require={extra: settings[f"{extra}_requirements"].split() for extra in ("dask", "lab", "dev")},
    entry_points={"console_scripts": settings["console_scripts"].split()},
)
