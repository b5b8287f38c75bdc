"""Keep the widgets that work without Python, and show a picture for the rest.

On a static page a control does something only if the browser links it to another widget, as `flipbook` arranges.
Any other control would move and change nothing.
"""

import json
import re

from nbformat import NotebookNode

from tools.notebooks import WIDGET_VIEW
from tools.site import SiteError

WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
LINKS = {"LinkModel", "DirectionalLinkModel"}
PASSIVE = re.compile(r"(Layout|\w*Style|[HV]?Box|Stack|Image|HTML|Label|Output|\w+Progress)Model")


def referred_to(model: dict) -> set[str]:
    """The ids of the models that one model's state names."""
    return set(re.findall(r"IPY_MODEL_(\w+)", json.dumps(model["state"])))


def family(root: str, models: dict[str, dict]) -> set[str]:
    """The ids of a widget and of all that it contains."""
    return {root}.union(*(family(child, models) for child in referred_to(models[root])))


def keep_working_widgets(page: NotebookNode) -> None:
    """Replace each widget that needs Python by its still picture, and drop the state of all that are not shown."""
    saved = page.metadata.pop("widgets", {}).get(WIDGET_STATE, {"state": {}})
    models = saved["state"]
    links = {key: referred_to(model) for key, model in models.items() if model["model_name"] in LINKS}
    linked = set().union(*links.values())
    kept: set[str] = set()
    for cell in page.cells:
        for data in (output["data"] for output in cell.get("outputs", []) if WIDGET_VIEW in output.get("data", {})):
            root = data[WIDGET_VIEW]["model_id"]
            members = family(root, models) if root in models else set()
            if members and all(key in linked or PASSIVE.fullmatch(models[key]["model_name"]) for key in members):
                kept |= members
            elif "image/png" in data:
                del data[WIDGET_VIEW]
            else:
                raise SiteError(f"This cell's widget needs Python and has no picture; use `flipbook`:\n{cell.source}")
    kept |= {key for key, ends in links.items() if ends <= kept}
    if kept:
        page.metadata["widgets"] = {WIDGET_STATE: {**saved, "state": {key: models[key] for key in sorted(kept)}}}
