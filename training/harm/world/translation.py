"""Rewrites English rows word by word as other languages.

Without this, a language whose own text is mostly harmless teaches the model that the language itself is.
"""

import random

import numpy as np

from training.textmodel.features import Indexes
from training.textmodel.vectors import Floats

Segments = list[list[int]]

_CHOICES = 4
_NEAR = 0.5  # the cosine below which a word is no translation
_SWAPPED, _PADDED = 0.6, 0.35  # shares of the words
_FILLERS = 250  # the commonest entries, which are mostly grammar


class Translator:
    def __init__(self, meanings: Floats, english: list[Segments], own: list[Segments]) -> None:
        """Take texts in English and in the other language, from which only the counts of words are used."""
        counts = _counts(own, len(meanings))
        wanted, offered = np.flatnonzero(_counts(english, len(meanings)) >= 5), np.flatnonzero(counts)
        unit = meanings / np.linalg.norm(meanings, axis=1, keepdims=True)
        targets, familiar = unit[offered].T, (0.01 * np.log(counts[offered])).astype(np.float32)
        self.choices: dict[int, list[int]] = {}
        for some in np.array_split(wanted, 8):
            nearness = unit[some] @ targets + familiar
            best = np.argpartition(nearness, -_CHOICES, axis=1)[:, -_CHOICES:]
            for entry, columns, values in zip(some.tolist(), best, np.take_along_axis(nearness, best, axis=1)):
                self.choices[entry] = offered[columns[values > max(_NEAR, values.max() - 0.2)]].tolist()
        common = np.argsort(-counts)[:_FILLERS]
        self.fillers: list[int] = np.repeat(common, counts[common]).tolist()

    def translate(self, text: Segments, rng: random.Random) -> Segments:
        return [self._segment(segment, rng) for segment in text]

    def _segment(self, segment: list[int], rng: random.Random) -> list[int]:
        found = []
        for entry in segment:
            choices = self.choices.get(entry)
            found.append(rng.choice(choices) if choices and rng.random() < _SWAPPED else entry)
            if rng.random() < _PADDED:
                found.append(rng.choice(self.fillers))
        return found


def _counts(texts: list[Segments], entries: int) -> Indexes:
    return np.bincount([entry for text in texts for segment in text for entry in segment], minlength=entries)
