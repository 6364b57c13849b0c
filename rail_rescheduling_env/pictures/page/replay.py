"""The replay page: the files in `data/` and the runs, in one HTML file."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping
from importlib.resources import files
from string import Template
from typing import Any

from ...errors import unknown
from ...formats.files import PathName, write_text
from ..content.decisions import Probabilities
from ..content.names import shortened
from ..content.results import Results, one_scenario, require_valid
from ..content.window import Window
from .replay_data import replay_data

# They are joined into one module, so each may use the top-level names of the others.
SCRIPTS = (
    "replay",
    "words",
    "run",
    "elements",
    "drawing",
    "tooltip",
    "plot",
    "diagram",
    "differences",
    "rankings",
    "schematic",
    "score",
    "decisions",
    "partings",
    "legend",
    "view",
    "pointer",
    "controls",
)


def write_replay(
    results: Results,
    path: PathName,
    *,
    window: Window = "disturbed",
    policies: Mapping[str, Probabilities | None] | None = None,
) -> None:
    """Write an interactive replay, as one HTML file that works offline.

    Parameters
    ----------
    results
        A `Result`, a list of them or a dict of them by label, all of one scenario. Several are shown side by
        side, and each is compared with the first.
    path
        The file.
    window
        What the page opens on: `"disturbed"`, `"all"`, or the first and last minute.
    policies
        By label, a learned policy's function `(observation, action_mask) -> probabilities`.
    """
    named = one_scenario(results)
    policies = policies or {}
    for label in policies:
        if label not in named:
            raise unknown("result labelled", label, named)
    require_valid(named)
    write_text(path, _page(replay_data(named, window, policies)))


def _page(replay: dict[str, Any]) -> str:
    styles = _read("page.css")
    script = "\n".join(_read(f"{name}.js") for name in SCRIPTS)
    return Template(_read("page.html")).substitute(
        # The browser itself then refuses any request, and any script but ours.
        policy=f"default-src 'none'; img-src data:; style-src {_digest(styles)}; script-src {_digest(script)}",
        title=html.escape(f"{shortened(replay['name'], 80)}: replay"),
        styles=styles,
        script=script,
        replay=json.dumps(replay, separators=(",", ":")).replace("<", "\\u003c"),  # No name can end the element.
    )


def _read(name: str) -> str:
    return files(__package__).joinpath("data", name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    """As a content security policy names a script or a style sheet."""
    digest = hashlib.sha256(source.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
