"""`RailRescheduling-v1`, single and batched. It stands on the classes of v0."""

from .single import RailReschedulingEnv
from .vector import RailReschedulingVectorEnv


class RailReschedulingEnvV1(RailReschedulingEnv):
    """Dispatch trains in both directions of a line, through delays, blockages, speed limits and single-line working.

    The actions, rewards, episode end and arguments are those of `RailReschedulingEnv`. These things differ:

    ## Scenarios

    Any instance is taken. One that has delays or disruptions replays them at each reset, and draws nothing more.
    The option `disruptions` of `reset` lists disruptions to replay, as `delays` does for delays.

    ## Observation space

    A `Box` of features of the train being decided, its neighbours, the disruptions ahead and the other direction.
    docs/observation.md lists them.
    """

    version = 1


class RailReschedulingVectorEnvV1(RailReschedulingVectorEnv):
    """`num_envs` copies of `RailReschedulingEnvV1`, with its arguments and those of `RailReschedulingVectorEnv`."""

    version = 1
