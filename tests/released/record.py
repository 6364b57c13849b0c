"""Record a release: `python tests/released/record.py FOLDER`, with that release installed.

The folder `a79ac41` was made so, and has besides an instance with its schedules, two policies and `replayed.npz`.
A recorded folder is never written again.
"""

import hashlib
import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import probes

from rail_rescheduling_agents import evaluate, solve, train
from rail_rescheduling_env import load_suite
from rail_rescheduling_env.scenarios.suites import FOLDER, SIZES


def write(name, content):
    """One entry to a line."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_episodes():
    arrays = {}
    for name in probes.ENVIRONMENTS:
        for play in (probes.single_episodes, probes.batched_episodes):
            arrays |= {f"{play.__name__} {name} {part}": array for part, array in play(name).items()}
    np.savez_compressed("episodes.npz", **arrays)
    probes.drawn_scenario().save("drawn.json")


def record_suites():
    Path("suites").mkdir()
    for name in ("paper.json.gz", "paper.references.json"):
        shutil.copy(FOLDER / name, "suites")
    suites = {}
    for name in SIZES:
        digest = hashlib.sha256((FOLDER / f"{name}.json.gz").read_bytes()).hexdigest()
        suites[name] = {"sha256": digest, "references": [reference[:3] for reference in load_suite(name).references]}
    write("suites.json", suites)


def without_paths(checkpoint):
    """Leave out what describes the machine. The pickled rate schedule holds the path of its source file."""
    with zipfile.ZipFile(checkpoint) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name != "system_info.txt"}
    settings = json.loads(files["data"])
    del settings["lr_schedule"]
    files["data"] = json.dumps(settings).encode()
    with zipfile.ZipFile(checkpoint, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def record_agents():
    ppo = {"num_envs": 8, "n_steps": 16}
    train(["zhengxi", "short"], out="training", steps=256, hidden=[4], pool=2, validation=3, ppo=ppo, progress=False)
    without_paths("training/checkpoint.zip")
    scores = {}
    for agent in ("policy", "fcfs", "plan-order", "random", "training"):
        for information in ("full", "online"):
            scores[f"{agent} {information}"] = probes.agent_scores(agent, information)
    write("scores.json", scores)
    evaluate("paper", ["fcfs", "random@seeds=2"], baseline="fcfs", out="evaluation", workers=0, progress=False)
    Path("evaluation/gap-time.png").unlink()
    solve("zhengxi-case4", "fcfs", information="online").save("online-schedule.json")


if __name__ == "__main__":
    os.mkdir(sys.argv[1])
    os.chdir(sys.argv[1])
    record_episodes()
    record_suites()
    record_agents()
    write("signatures.json", probes.signatures())
    write("flags.json", probes.flags())
