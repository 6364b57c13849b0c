import pytest
from picture_lines import disrupted

from rail_rescheduling_agents import solve


@pytest.fixture(scope="session")
def case4():
    """The paper's case 4. fcfs lets 8 pass S2 at 15:16 (Z1 746); the optimum stops it there until 16:07 (472)."""
    return {agent: solve("zhengxi-case4", agent) for agent in ("fcfs", "milp")}


@pytest.fixture(scope="session")
def single_line():
    """Both directions share one track from S4 to S5, 16:30 to 18:00. fcfs has a Z1 of 2,144, and the optimum 1,405."""
    return {agent: solve(disrupted("single-line"), agent) for agent in ("fcfs", "milp")}
