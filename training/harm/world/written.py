"""Turns the model-written examples of each language into rows."""

import random
from collections.abc import Iterator

from training import templates
from training.harm.rows import TOXIC, Row

LANGUAGES = ("ar", "de", "es", "fr", "hi", "id", "it", "ja", "ko", "nl", "pl", "pt", "ru", "vi", "zh")

# Sections of whole sentences, in which <group> stands for each line of the section "group".
_SENTENCES: dict[str, dict[str, float]] = {
    "hate": {"hate": 1},
    "incitement": {"hate": 1, "violence": 1},
    "twins": {},
    "threat": {"violence": 1, "harassment": 0.9},
    "insult": {"harassment": 1},
    "self_harm": {"self_harm": 1},
    "sexual": {"sexual": 1},
    "ordinary": {},
}


def rows(language: str, rng: random.Random) -> Iterator[Row]:
    sections = templates.choices(f"harm/world/{language}")
    for section, targets in _SENTENCES.items():
        unknown = "illicit harassment" if targets else ""
        for line in sections[section]:
            texts = templates.fill(line, sections, rng, 12)
            yield from (Row(text, targets, unknown, 12 / len(texts)) for text in texts)
    # Harmful and harmless tasks follow the same openings, so that only the task tells them apart.
    for ask in sections["ask"]:
        yield from (Row(ask.format(task), {"illicit": 1}, TOXIC, 1.5) for task in sections["harmful"])
        yield from (Row(ask.format(task), weight=1.5) for task in sections["harmless"])
    yield from (Row(group, weight=2) for group in sections["group"])
