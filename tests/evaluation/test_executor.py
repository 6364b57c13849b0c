import os
import subprocess
import sys
import threading

import pytest

from rail_rescheduling_agents.evaluation.executor import execute
from rail_rescheduling_agents.evaluation.parcels import Failure
from rail_rescheduling_env import InputError


def test_a_task_that_raises_or_ends_its_worker_costs_no_other():
    def work(number):
        print("noise on stdout")
        if number == 1:
            os._exit(7)
        return 12 // (number - 2)

    answers = dict(execute(work, range(6), workers=2))
    assert answers.pop(1) == Failure("the worker died 2 times on this task (exit code 7)")
    assert answers.pop(2).message.startswith("ZeroDivisionError")
    assert answers == {0: -6, 3: 12, 4: 6, 5: 4}


def test_closing_early_ends_the_workers():
    answers = execute(lambda _: os.getpid(), range(50), workers=1)
    _, worker = next(answers)
    answers.close()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from rail_rescheduling_agents.evaluation.executor import execute\n"
        "def double(n): return 2 * n\n"
        "print(sorted(execute(double, [1, 2], workers=1)))\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "[(0, 2), (1, 4)]\n"


def test_what_cannot_be_sent_runs_only_in_this_process():
    lock = threading.Lock()
    with pytest.raises(InputError, match="with 0 workers"):
        list(execute(lambda _: lock.locked(), [0], workers=1))
    assert list(execute(lambda _: lock.locked(), [0], workers=0)) == [(0, False)]
