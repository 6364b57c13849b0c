"""The same as `rail-resched train`."""

import sys

from rail_rescheduling_agents.cli import main

if __name__ == "__main__":
    sys.exit(main(["train", *sys.argv[1:]]))
