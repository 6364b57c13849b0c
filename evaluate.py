"""The same as `rail-resched evaluate`."""

import sys

from rail_rescheduling_agents.cli import main

if __name__ == "__main__":
    sys.exit(main(["evaluate", *sys.argv[1:]]))
