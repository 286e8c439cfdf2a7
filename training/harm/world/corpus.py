"""Gathers every source of the model for other languages."""

import random
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from training.harm.rows import Row
from training.harm.world import public, vocabulary, written
from training.harm.world.translation import Segments, Translator
from training.harm.world.words import Reader
from training.inputs import Inputs
from training.textmodel import tokens
from training.textmodel.vectors import Floats

_MOST_ENGLISH = 9000  # rows of one source
_LONGEST_HARMLESS = 350  # characters of an English row
_LEFT_IN_ENGLISH, _TRANSLATED = 0.2, 0.7  # shares of the English rows
# Small sources of requests and of hate beside its twins are translated several times over.
_COPIES = {
    "advbench": 4, "ailuminate": 3, "catqa": 6, "convabuse": 2, "harmfulqa": 2, "hatecheck": 8, "hatemoji": 2,
    "hh_rlhf": 4, "simple_safety": 8, "written questions": 2, "written requests": 2, "xstest": 6,
}  # fmt: skip


@dataclass(frozen=True)
class Corpus:
    """A column for each fact about the rows. A translated row's language is "en"."""

    vocabulary: vocabulary.Vocabulary
    sources: NDArray[np.str_]
    languages: NDArray[np.str_]
    texts: list[str]
    segments: list[Segments]
    labels: Floats
    weights: Floats


@dataclass(frozen=True)
class _Entry:
    source: str
    language: str
    row: Row
    segments: Segments


def build(inputs: Inputs, english: dict[str, list[Row]]) -> Corpus:
    """Most labelled text is English, and it teaches the other languages too."""
    rng = random.Random(inputs.seed)
    named = [(name[: name.index("/")], name.partition("/")[2], row) for name, row in _rows(inputs, english, rng)]
    folded = tokens.fold([row.text for _, _, row in named])
    by_language = defaultdict(list)
    for (_, language, row), text in zip(named, folded):
        if language != "en" or row.targets:
            by_language[language].append(text)
    words = vocabulary.build(inputs, by_language)
    reader = Reader(words.ids)
    entries = [_Entry(*name, list(reader.segments(text))) for name, text in zip(named, folded)]
    entries = [entry for entry in entries if entry.language != "en"] + list(_translated(entries, words.meanings, rng))
    corpus = Corpus(
        words,
        np.array([entry.source for entry in entries]),
        np.array([entry.language for entry in entries]),
        [entry.row.text for entry in entries],
        [entry.segments for entry in entries],
        np.array([entry.row.labels() for entry in entries], np.float32),
        np.array([entry.row.weight for entry in entries], np.float32),
    )
    return balanced(corpus)


def balanced(corpus: Corpus) -> Corpus:
    """Weigh harmless talk of groups up and hateful forums down, or the name of a group alone would mean hate."""
    targets = np.nan_to_num(np.abs(corpus.labels))
    toxic, harmless = targets[:, :5].max(axis=1) > 0.5, targets.max(axis=1) <= 0.5
    weights = corpus.weights.copy()
    weights[(corpus.sources == "hatecheck") & harmless] *= 3
    weights[(corpus.sources == "written") & (corpus.languages != "en") | (corpus.sources == "identities")] *= 2
    weights[np.isin(corpus.sources, ("hatexplain", "davidson", "stormfront", "edos")) & toxic] *= 0.5
    return replace(corpus, weights=weights)


def _rows(inputs: Inputs, english: dict[str, list[Row]], rng: random.Random) -> Iterator[tuple[str, Row]]:
    yield from public.rows(inputs, rng)
    for language in written.LANGUAGES:
        yield from ((f"written/{language}", row) for row in written.rows(language, rng))
    for source, rows in english.items():
        for row in rng.sample(rows, min(len(rows), _MOST_ENGLISH)):
            if source == "common-voice":  # it is in many languages
                yield f"{source}/und", replace(row, weight=0.4)
            else:
                yield f"{source}/en", row if row.targets else replace(row, text=row.text[:_LONGEST_HARMLESS])


def _translated(entries: list[_Entry], meanings: Floats, rng: random.Random) -> Iterator[_Entry]:
    texts = defaultdict(list)
    for entry in entries:
        texts[entry.language].append(entry.segments)
    translators = [Translator(meanings, texts["en"][::3], texts[language]) for language in written.LANGUAGES]
    for entry in (entry for entry in entries if entry.language == "en"):
        if rng.random() < _LEFT_IN_ENGLISH:
            yield entry
        copies = _COPIES.get(entry.source, int(rng.random() < _TRANSLATED))
        for translator in rng.choices(translators, k=copies):
            row = replace(
                entry.row, weight=entry.row.weight / copies**0.4 * (1.5 if "illicit" in entry.row.targets else 1)
            )
            yield replace(entry, row=row, segments=translator.translate(entry.segments, rng))
