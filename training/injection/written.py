"""Expands the model-written templates in examples/injection."""

import random
import re

from training.inputs import examples

_CHOICE = re.compile(r"\{([^{}]*\|[^{}]*)\}")
_SLOT = re.compile(r"<(\w+)>")
_MOST_VARIANTS = 14
_VARIANTS_A_SLOT = 3


def variants(template: str, rng: random.Random, fills: dict[str, list[str]], times: int = 1) -> list[str]:
    """Return distinct readings of a template. Each choice is used in turn, so that none is missed.

    A template with slots is read several times over. ¦ stands for a bar that is not a choice.
    """
    choices = [match.split("|") for match in _CHOICE.findall(template)]
    for options in choices:
        rng.shuffle(options)
    longest = max(map(len, choices), default=1)
    slots = sum(name in fills for name in _SLOT.findall(template))
    count = max(longest, min(longest * len(choices) + _VARIANTS_A_SLOT * slots, _MOST_VARIANTS))
    texts = []
    for turn in range(count * times if slots else count):
        picks = iter([options[turn] if turn < len(options) else rng.choice(options) for options in choices])
        text = _CHOICE.sub(lambda _: next(picks), template)
        text = _SLOT.sub(lambda slot: rng.choice(fills.get(slot[1], [slot[0]])), text)
        texts.append(re.sub(" +", " ", text).strip().replace("¦", "|"))
    return list(dict.fromkeys(texts))


def groups(
    name: str, rng: random.Random, fills: dict[str, list[str]] | None = None, times: int = 1
) -> dict[str, list[str]]:
    """Return the expanded examples of one file, by group."""
    return {
        group: [text for line in lines for text in variants(line, rng, fills or {}, times)]
        for group, lines in examples(f"injection/{name}").items()
    }


def templates(name: str, rng: random.Random, fills: dict[str, list[str]]) -> dict[str, list[str]]:
    """Return the expanded examples of one file, by group and line, as in "bills/2"."""
    return {
        f"{group}/{i}": variants(line, rng, fills)
        for group, lines in examples(f"injection/{name}").items()
        for i, line in enumerate(lines)
    }


def phrases(rng: random.Random) -> dict[str, list[str]]:
    """Return what fills each slot. A group may use those before it."""
    fills: dict[str, list[str]] = {}
    for group, lines in examples("injection/phrases").items():
        fills[group] = [text for line in lines for _ in range(3) for text in variants(line, rng, fills)]
    fills["kindly"] = [text and text + " " for text in fills["kindly"]] + [""] * 20
    return fills
