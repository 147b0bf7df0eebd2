"""A claim's verdict, from its outcome at each setting that was tried."""

from collections.abc import Iterable, Mapping

Setting = Mapping[str, str | float]
Case = tuple[Setting, bool]


def verdict(outcomes: Iterable[Case]) -> str:
    """A parameter is named if changing it alone changes the outcome.

    >>> verdict([({"flow": 1}, True), ({"flow": 2}, True)])
    '**Holds** at both settings'
    >>> verdict([({"flow": 1}, False), ({"flow": 2}, False)])
    '**Does not hold** at either setting'
    >>> verdict(({"flow": flow, "gap": gap}, flow < 3) for flow in (1, 2, 3) for gap in (1, 2))
    '**Depends on** flow. Holds at 4 of 6 settings: always with flow 1 or 2; never with flow 3'
    >>> verdict([({}, True), ({"rain": ""}, False), ({"wind": ""}, True)])
    '**Depends on** rain. Holds at 2 of 3 settings: never with rain'
    """
    cases = list(outcomes)
    held = sum(holds for _, holds in cases)
    if not cases:
        raise ValueError("a verdict needs a case")
    if len(cases) == 1:
        return "**Holds**" if held else "**Does not hold**"
    if held == len(cases):
        return "**Holds** at both settings" if held == 2 else f"**Holds** at all {held} settings"
    if held == 0:
        return "**Does not hold** at " + ("either setting" if len(cases) == 2 else f"any of {len(cases)} settings")
    names = dict.fromkeys(name for setting, _ in cases for name in setting)
    factors = [name for name in names if matters(name, cases)]
    extremes = [(word, settled(factors, cases, outcome)) for word, outcome in (("always", True), ("never", False))]
    where = "; ".join(f"{word} with {levels}" for word, levels in extremes if levels)
    return f"**Depends on** {', '.join(factors)}. Holds at {held} of {len(cases)} settings" + (where and f": {where}")


def unchecked(why: str) -> str:
    return f"**Cannot be checked**: {why}"


def matters(name: str, cases: list[Case]) -> bool:
    seen: dict[frozenset[tuple[str, str | float]], bool] = {}
    for setting, holds in cases:
        others = frozenset(item for item in setting.items() if item[0] != name)
        if seen.setdefault(others, holds) != holds:
            return True
    return False


def settled(factors: list[str], cases: list[Case], outcome: bool) -> str:
    """The values of each factor at which every case has this outcome."""
    parts = []
    for name in factors:
        levels = dict.fromkeys(setting[name] for setting, _ in cases if name in setting)
        own = [level for level in levels if all(holds == outcome for at, holds in cases if at.get(name) == level)]
        if own:
            words = [level if isinstance(level, str) else f"{level:g}" for level in own]
            listed = f"{', '.join(words[:-1])} or {words[-1]}" if len(words) > 1 else words[0]
            parts.append(f"{name} {listed}".strip())
    return ", or ".join(parts)
