"""A Gymnasium environment round `Timeline`. It needs `pip install gymnasium`."""

from collections.abc import Callable, Iterable
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from ._arrays import positions
from ._instance import Instance, Sequencing, require
from ._native import InputError
from ._spec import listed
from ._timeline import Timeline
from ._values import whole

__all__ = ["FEATURES", "SequencingEnv", "observe"]

FEATURES = ("is_present", "release", "earliest", "weight", "extra", "movement")
"""The last axis of an observation. Its two times count from the earliest entry of any head."""

_LARGEST_FEATURE = 1e12


def observe(timeline: Timeline, lookahead: int = 4, lanes: int | None = None) -> NDArray[np.float32]:
    """The `FEATURES` of the next vehicles of each lane, with zeros where there is none.

    A trained policy becomes a solver with this: observe, choose a lane, admit its head, and return the timeline.
    """
    instance = timeline.instance
    observation = np.zeros((lanes or len(instance.lanes), lookahead, len(FEATURES)), dtype=np.float32)
    now, movements = min(map(timeline.earliest, timeline.heads), default=0.0), positions(instance.movements)
    for lane, (queue, served) in enumerate(zip(instance.lanes.values(), timeline.served)):
        for place, vehicle in enumerate(queue[served : served + lookahead]):
            times = (vehicle.release - now, timeline.earliest(vehicle) - now)
            observation[lane, place] = (1, *times, vehicle.weight, vehicle.extra, movements[vehicle.movement])
    return observation


class SequencingEnv(gymnasium.Env[NDArray[np.float32], np.int64]):
    """An episode schedules an instance. An action is the lane whose head goes next.

    The rewards of an episode add up to minus its objective. `action_masks()` and `info["action_mask"]` tell which
    lanes have a vehicle left. An action on an empty lane admits the head that can enter first, and sets
    `info["was_masked"]`. Instances with deadlines are refused, since no reward stands for a missed one.

    Args:
        instances: To draw from, or a function from a seed to an instance. `reset(options={"instance": ...})` names one.
        lookahead: How many vehicles of each lane are observed.
    """

    def __init__(self, instances: Instance | Iterable[Instance] | Callable[[int], Instance], lookahead: int = 4):
        self._make = instances if callable(instances) else None
        self._instances = [instances(0)] if callable(instances) else listed(instances)
        if not self._instances:
            raise InputError("there must be at least one instance")
        self._lanes = max(len(require(instance).lanes) for instance in self._instances)
        self._lookahead = whole("lookahead", lookahead, 1)
        for instance in self._instances:
            self._require_fit(instance)
        self.timeline = Timeline(self._instances[0])
        """The episode so far."""
        self.action_space = gymnasium.spaces.Discrete(self._lanes)
        shape = (self._lanes, self._lookahead, len(FEATURES))
        self.observation_space = gymnasium.spaces.Box(-_LARGEST_FEATURE, _LARGEST_FEATURE, shape, np.float32)

    def _require_fit(self, instance: Instance) -> None:
        if not isinstance(require(instance), Sequencing) or not instance.vehicles:
            raise InputError(f"{instance.name}: an episode needs a sequencing instance with vehicles")
        if any(vehicle.deadline is not None for vehicle in instance.vehicles):
            raise InputError(f"{instance.name}: it has deadlines; use a `Timeline`, and its `is_late`")
        if len(instance.lanes) > self._lanes:
            raise InputError(f"{instance.name}: it has more than the environment's {self._lanes} lanes")

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each lane has a vehicle left."""
        mask = self.timeline.mask
        return np.pad(mask, (0, self._lanes - len(mask)))

    def _seen(self) -> tuple[NDArray[np.float32], dict[str, Any]]:
        info = {"action_mask": self.action_masks().astype(np.int8), "objective": self.timeline.objective}
        return observe(self.timeline, self._lookahead, self._lanes), info

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        """Starts on the next instance."""
        super().reset(seed=seed)
        instance = (options or {}).get("instance")
        if instance is None and self._make:
            instance = self._make(int(self.np_random.integers(2**62)))
        elif instance is None:
            instance = self._instances[self.np_random.integers(len(self._instances))]
        self._require_fit(instance)
        self.timeline = Timeline(instance)
        return self._seen()

    def step(self, action: np.int64 | int) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        """Admits the head of a lane."""
        if not 0 <= action < self._lanes:
            raise InputError(f"the action {action} is not a lane from 0 to {self._lanes - 1}")
        timeline, lanes = self.timeline, positions(self.timeline.instance.lanes)
        before, heads = timeline.objective, timeline.heads
        chosen = next((head for head in heads if lanes[head.lane] == action), None)
        if heads:
            timeline.admit(chosen or min(heads, key=timeline.earliest))
        observation, info = self._seen()
        return observation, before - timeline.objective, timeline.is_done, False, info | {"was_masked": not chosen}


gymnasium.register("giveway/Sequencing-v0", entry_point=f"{__name__}:SequencingEnv")
