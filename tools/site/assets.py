"""The scripts that the site serves itself, so that a reader's browser asks no other host for anything."""

import base64
import hashlib
import re
import shutil
import subprocess
import tarfile
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from tools.notebooks import BUILD
from tools.site import SiteError

DOWNLOADS = BUILD / "npm"
ICON = re.compile(r'(?<=[{,])"?([\w-]+)"?:\[\d+,\d+,\[[^\]]*\],"\w+","[^"]*"\],?')  # name: [size, aliases, code, path]


@dataclass(frozen=True)
class Package:
    """An npm package, its checksum as `npm view NAME@VERSION dist.integrity` prints it, and the files we serve."""

    name: str
    version: str
    integrity: str
    folder: str
    files: tuple[str, ...]


PACKAGES = [
    Package(
        "mathjax",
        "4.1.3",
        "sha512-BN/8Pkgn7G1pIDYJqd9md+JHsE/jydSYbyOZnSdSA0WziuVO8mRxdYiWFumkVVly/8U+hm9DpIIoWuvySverzw==",
        "mathjax",
        (
            "input/tex/extensions/*.js",
            "a11y/assistive-mml.js",
            "sre/speech-worker.js",
            "sre/mathmaps/[be]*.json",
            "LICENSE",
        ),
    ),
    Package(  # MathJax with a font that is whole in one file.
        "@mathjax/mathjax-tex-font",
        "4.1.3",
        "sha512-9B78brBEmmAwyumaREIyM1gF2HgDamDIXA36UyeXWxX7XrpLdmoSB5NLIf/c6tEA4L6xNrIdMxfgY6YX/kcSNw==",
        "mathjax",
        ("tex-mml-svg-mathjax-tex.js",),
    ),
    Package(
        "@jupyter-widgets/html-manager",
        "1.0.15",
        "sha512-5thBIV6ymNgmPVOHvzx+gGy8ZSKmSazhtGw4/c4xJDVzRhG9PTeQsRjF3FUTopvFi//SABeNz1yp47bCrJ3CQA==",
        "widgets",
        ("dist/embed.js", "dist/embed.js.LICENSE.txt", "dist/*.woff2", "LICENSE"),
    ),
]


def download(package: Package) -> Path:
    """The package's archive, fetched once by npm from whichever registry npm is set to use."""
    archive = DOWNLOADS / f"{package.name.lstrip('@').replace('/', '-')}-{package.version}.tgz"
    if not archive.exists():
        npm = shutil.which("npm")
        if npm is None:
            raise SiteError(f"The site needs npm to fetch {package.name}. Install Node.js and try again.")
        DOWNLOADS.mkdir(parents=True, exist_ok=True)
        command = [npm, "pack", "--loglevel=error", f"{package.name}@{package.version}"]
        if subprocess.run(command, cwd=DOWNLOADS, stdout=subprocess.DEVNULL).returncode:
            raise SiteError(f"npm could not fetch {package.name}; its message is above.")
    checksum = "sha512-" + base64.b64encode(hashlib.sha512(archive.read_bytes()).digest()).decode()
    if checksum != package.integrity:
        archive.unlink()
        raise SiteError(f"{archive.name} did not have the pinned checksum and was deleted. Try again.")
    return archive


def install(static: Path) -> None:
    """Put the files that we serve from each package in its own folder under `static`."""
    for package in PACKAGES:
        with tarfile.open(download(package)) as archive:
            for member in archive:
                if any(fnmatch(member.name, f"package/{pattern}") for pattern in package.files):
                    target = static / package.folder / member.name.removeprefix("package/").removeprefix("dist/")
                    target.parent.mkdir(parents=True, exist_ok=True)
                    target.write_bytes(archive.extractfile(member).read())


def drop_unused_icons(site: Path) -> None:
    """The theme's script of icons holds thousands, in 1.5 MB that every page would run. Keep those that we show."""
    script = site / "_static/scripts/fontawesome.js"
    files = [*site.rglob("*.html"), *script.parent.glob("*-theme.js")]
    used = {name for file in files for name in re.findall(r"\bfa-([\w-]+)", file.read_text(encoding="utf-8"))}
    text = ICON.sub(lambda icon: icon[0] if icon[1] in used else "", script.read_text(encoding="utf-8"))
    script.write_text(text, encoding="utf-8")
