"""A result as `solve` prints it."""

from two_trains import edited, line
from two_ways import blockage, two_way_line

from rail_rescheduling_env import Delay, Result
from rail_rescheduling_env.model.result_text import describe

BOTH_WAYS = """\
Disruptions
  kind      from  to  start  end
  blockage  A     B   01:40  01:50

Changed times, down (A to B)
  station       down
  A        arr  01:40
           dep  01:50 +8
  B        arr  02:03 +8
           dep  02:05 +8

Changed times, up (B to A)
  station       back
  B        arr  02:18 +3
           dep  02:20 +3
  A        arr  02:33 +3
           dep  02:35 +3

Late turnarounds
  station  stock of  arrives   needs   forms  leaves
  B        down      02:03 +8  15 min  back   02:20 +3

Changed tracks
  train  direction  station  planned  now
  back   up         A        U        S (shared)

both, by test in 0.000 s: Z1 36, Z2 105, total delay 36 min (feasible, lower bound 30)"""


def test_a_two_way_result_shows_each_direction_its_turnarounds_and_its_shared_tracks():
    instance = two_way_line(blockage(100, 110))
    schedule = edited(instance, down_A=(100, 110), down_B=(123, 125), back_B=(138, 140), back_A=(153, 155, "S"))
    assert describe(Result(instance, schedule, "test", lower_bound=30)) == BOTH_WAYS


def test_trains_that_do_not_fit_side_by_side_get_a_table_each():
    instance = line(delays=[Delay("slow", "C", "departure", 1), Delay("fast", "C", "departure", 1)])
    result = Result(instance, edited(instance, slow_C=(130, 133), fast_C=(146, 149)), "test")
    assert "  station       slow      fast\n" in describe(result, columns=32)
    narrow = describe(result, columns=31)
    assert "  station       slow\n" in narrow
    assert "  station       fast\n" in narrow
