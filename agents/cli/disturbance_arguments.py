"""The flags that say how scenarios are drawn, for `train` and `evaluate`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from .agent_arguments import Arguments

if TYPE_CHECKING:
    from rail_rescheduling_env import Disturbances

# Each flag, with the setting of `Disturbances` that it gives and what that counts.
_COUNTS = {
    "--delay-count": ("count", "delays in a scenario (default: the family's, or 1 4)"),
    "--blockage-count": ("blockages", "blockages in a scenario (default: the family's, or none)"),
    "--speed-limit-count": ("speed_limits", "likewise for speed limits"),
    "--single-line-count": ("single_lines", "likewise for single-line working, on a two-way line"),
}


def add_disturbance_arguments(parser: Arguments) -> None:
    parser.add_argument("--delay-median", type=float, metavar="MINUTES", help="(default: the family's, or 20)")
    for flag, (setting, explanation) in _COUNTS.items():
        parser.add_argument(flag, dest=setting, type=int, nargs=2, metavar=("LEAST", "MOST"), help=explanation)


def disturbances_of(args: argparse.Namespace, lines: Sequence[str]) -> Disturbances | None:
    """None if no flag was given. The other settings are those of the first family among `lines`, or the usual."""
    from rail_rescheduling_env.scenarios.generator import FAMILIES
    from rail_rescheduling_env.scenarios.suites import USUAL_DISTURBANCES

    settings = {setting: getattr(args, setting) for setting, _ in _COUNTS.values()} | {"median": args.delay_median}
    changes = {setting: value for setting, value in settings.items() if value is not None}
    if not changes:
        return None
    families = [FAMILIES[line] for line in lines if line in FAMILIES]
    usual = families[0].disturbances if families else USUAL_DISTURBANCES
    return replace(usual, **changes)
