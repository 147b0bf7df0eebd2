import copy
import random

import giveway as gw
import gymnasium
import pytest
from giveway.gym import SequencingEnv
from gymnasium.utils.env_checker import check_env

OBJECTIVES = ["total-delay", "makespan", "max-delay"]


def instance_with(objective, seed):
    content = gw.generate("conflict-point", horizon=10, seed=seed).to_dict()
    return gw.Instance.from_dict(content | {"objective": objective})


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_timeline_agrees_with_the_checker(objective):
    for seed in range(10):
        timeline, chance, entries = gw.Timeline(instance_with(objective, seed)), random.Random(seed), {}
        while not timeline.is_done:
            lanes = [lane for lane, is_open in zip(timeline.instance.lanes, timeline.mask) if is_open]
            assert lanes == [head.lane for head in timeline.heads]
            head = chance.choice(timeline.heads)
            entries[head.id] = timeline.earliest(head)
            assert timeline.admit(head) == entries[head.id]
        assert timeline.solution == {"entry": entries} and timeline.order == list(entries)
        assert timeline.objective == gw.check(timeline.instance, timeline.solution)


def test_a_timeline_refuses_all_but_its_heads_and_its_copies_are_apart(wu):
    timeline = gw.Timeline(wu)
    timeline.admit("v1")
    for twin in (timeline.copy(), copy.deepcopy(timeline)):
        assert twin.admit("v3") == 7
    for vehicle, words in [("v4", "overtakes"), ("v1", "already"), (9, "index"), ("v9", "id")]:
        with pytest.raises(gw.InvalidSolution, match=words):
            timeline.admit(vehicle)
    assert (timeline.order, timeline.admit(1)) == (["v1"], 6)


def test_the_environment_passes_gymnasiums_checker(wu, recwarn):
    for instances in (wu, [wu, gw.generate("turning", horizon=10)], lambda seed: gw.generate("four-way", seed=seed)):
        check_env(gymnasium.make("giveway/Sequencing-v0", instances=instances).unwrapped)
    assert not recwarn


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_rewards_add_up_to_minus_the_objective_whatever_is_chosen(objective):
    env = SequencingEnv(lambda seed: instance_with(objective, seed))
    env.action_space.seed(1)
    (_, info), total, is_over, masked = env.reset(seed=1), 0, False, 0
    while not is_over:
        action, mask = env.action_space.sample(), info["action_mask"]
        _, reward, is_over, _, info = env.step(action)
        assert info["was_masked"] == (not mask[action])
        total, masked = total + reward, masked + info["was_masked"]
    assert masked and -total == pytest.approx(gw.check(env.timeline.instance, env.timeline.solution))


def test_the_optimal_order_earns_the_optimum(wu):
    env = SequencingEnv(wu, lookahead=2)
    observation, _ = env.reset()
    assert observation[:, :, 1].tolist() == [[0, 7], [4, 7]]
    lanes = {vehicle.id: int(lane) for vehicle, lane in zip(wu.vehicles, wu.arrays.lane)}
    assert sum(env.step(lanes[id])[1] for id in gw.solve(wu).solution.order) == -14
