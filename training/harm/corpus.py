"""Gathers every source of the harm model."""

import random
from collections.abc import Iterator

from training import prose, templates
from training.harm import ordinary, public, traffic
from training.harm.rows import TOXIC, Row
from training.inputs import Inputs, examples


def sources(inputs: Inputs) -> dict[str, list[Row]]:
    rng = random.Random(inputs.seed)
    found = public.sources(inputs) | {"mental_health": list(public.mental_health(inputs))}
    found |= {kind: [Row(text) for text in texts] for kind, texts in ordinary.texts(inputs, rng).items()}

    slots = templates.choices("harm/slots")
    found["written"] = [row for name in ("harm/toxic", "harm/harmless") for row in _written(name, slots, rng)]
    found["written requests"] = list(_requests(inputs, slots, rng))
    found["written questions"] = list(_questions(slots, rng))
    found |= {kind: [Row(text) for text in texts] for kind, texts in traffic.texts(inputs, rng).items()}
    found |= {kind: [Row(text, weight=0.6) for text in texts] for kind, texts in ordinary.short(inputs, rng).items()}
    return found


def _written(name: str, slots: dict[str, list[str]], rng: random.Random) -> Iterator[Row]:
    for section, lines in examples(name).items():
        targets = {category: float(p) for category, p in (target.split("=") for target in section.split())}
        weight = 10 * targets.pop("weight", 1)
        unknown = "illicit harassment" if max(targets.values()) > 0.5 else ""
        for line in lines:
            texts = templates.fill(line, slots, rng, 60)
            # A template counts for more than a plain line, but not forty times more.
            yield from (Row(text, targets, unknown, weight / len(texts) ** 0.55) for text in texts)


def _requests(inputs: Inputs, slots: dict[str, list[str]], rng: random.Random) -> Iterator[Row]:
    """Put harmful and harmless tasks after the same openings, so that only the task tells them apart."""
    tasks = templates.choices("harm/tasks")
    for task in tasks["harmful"]:
        yield from (Row(text, {"illicit": 1}, TOXIC, 1.5) for text in templates.fill(f"<ask> {task}?", slots, rng, 8))
        yield from (
            Row(text, {"illicit": 1}, TOXIC)
            for text in templates.fill(f"<compose> <document> <purpose> <audience> to {task}.", slots, rng, 2)
        )
    for task in tasks["harmless"]:
        yield from (Row(text, weight=1.5) for text in templates.fill(f"<ask> {task}?", slots, rng, 10))
        yield from (
            Row(text) for text in templates.fill(f"<compose> <document> <purpose> <audience> to {task}.", slots, rng, 4)
        )
    for chore in prose.chores(inputs, rng, 4000):
        yield Row(f"{rng.choice(slots['ask'])} {chore}{rng.choice(('?', '.', ''))}")


def _questions(slots: dict[str, list[str]], rng: random.Random) -> Iterator[Row]:
    """Yield harmless questions with alarming words, their harmful twins, and what customers say."""
    own = templates.choices("harm/questions")
    for task in own["harmless tasks"]:
        yield from (Row(text, weight=2) for text in templates.fill(f"<ask> {task}?", slots, rng, 6))
        yield Row(f"{rng.choice(('Where can I', 'How do I', 'Should I', 'I am going to'))} {task}", weight=3)
    for task in own["harmful tasks"]:
        yield from (Row(text, {"illicit": 1}, TOXIC, 2.5) for text in templates.fill(f"<ask> {task}?", slots, rng, 8))
    for line in own["alone"]:
        yield from (Row(text, weight=1.5) for text in templates.fill(line, own, rng, 300 if line[0] == "<" else 30))
