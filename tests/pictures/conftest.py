import pytest

from rail_rescheduling_agents import solve


@pytest.fixture(scope="session")
def case4():
    """The paper's case 4. fcfs lets 8 pass S2 at 15:16 (Z1 746); the optimum stops it there until 16:07 (472)."""
    return {agent: solve("zhengxi-case4", agent) for agent in ("fcfs", "milp")}
