"""The words of every language, each with a meaning. Words that mean the same as an English one share its entry."""

import gzip
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import msgpack  # type: ignore  # it comes with wordfreq, and has no annotations
import numpy as np
import wordfreq

from training.harm.world import teacher, words
from training.inputs import Inputs, examples
from training.textmodel import tokens
from training.textmodel.vectors import Floats

# How many of each language's commonest words to take. Inflected languages need more.
_COMMON = {
    "en": 14000, "zh": 34000, "ja": 14000, "ko": 13000, "ar": 30000, "ru": 16000, "es": 12000, "it": 17000,
    "fr": 9000, "de": 10000, "pt": 9000, "vi": 4000, "hi": 6000, "id": 6000, "nl": 6000, "pl": 8000,
}  # fmt: skip
_MET = 20000  # further words, the commonest in the training text
_PAIRS = 3000  # Vietnamese words of two syllables
_SAME = 0.86  # the cosine at which two words mean the same
DIMENSIONS = 192


@dataclass(frozen=True)
class Vocabulary:
    ids: dict[str, int]
    meanings: Floats  # entries × DIMENSIONS


def build(inputs: Inputs, by_language: dict[str, list[str]]) -> Vocabulary:
    """Take folded training text, whose labels play no part."""
    glossary = _glossary()
    english = list(dict.fromkeys([*_common("en"), *glossary.values(), '"', "?"]))
    written = [word for language in _COMMON for word in _common(language)]
    spellings: dict[str, str] = {}  # what the teacher is shown for each key
    for key, word in zip(_keys([*english, *written]), [*english, *written]):
        spellings.setdefault(key, word)
    spellings |= {key: key for key in _met(by_language, spellings)}

    raw = teacher.meanings(inputs, list(spellings.values()))
    raw -= raw.mean(axis=0)
    raw /= np.linalg.norm(raw, axis=1, keepdims=True)
    entry = _merged(raw, len(set(_keys(english))))
    kept, ids = np.unique(entry, return_inverse=True)
    known = dict(zip(spellings, ids.tolist()))
    _gloss(known, glossary)
    axes = np.linalg.eigh(raw[kept].T @ raw[kept])[1][:, -DIMENSIONS:]
    return Vocabulary(_variants(known) | known, np.asarray(raw[kept] @ axes, np.float32))


def _common(language: str) -> list[str]:
    listed = wordfreq.top_n_list(language, _COMMON[language])
    return [word for word in listed if len(words.split(word)) == 1 and not re.search(r"[\d'.’_]", word)]


def _keys(texts: list[str]) -> list[str]:
    return [" ".join(words.split(text)) for text in tokens.fold(texts)]


def _met(by_language: dict[str, list[str]], known: dict[str, str]) -> list[str]:
    singles: Counter[str] = Counter()
    pairs: Counter[str] = Counter()
    for language, texts in by_language.items():
        for found in map(words.split, texts if language not in ("zh", "ja") else ()):
            singles.update(word for word in found if word not in known and 1 < len(word) <= words.LONGEST)
            if language == "vi":
                pairs.update(f"{a} {b}" for a, b in zip(found, found[1:]) if len(a) > 1 < len(b))
    # Two syllables are a word if they meet far more often than chance would have it.
    chance = {
        pair: np.prod([wordfreq.word_frequency(part, "vi", minimum=1e-6) for part in pair.split()]) for pair in pairs
    }
    total = pairs.total()
    joined = [
        pair for pair, n in pairs.most_common() if n >= 3 and n / total > 25 * chance[pair] and not pair.isascii()
    ]
    return [word for word, _ in singles.most_common(_MET)] + joined[:_PAIRS]


def _merged(meanings: Floats, english: int) -> list[int]:
    """Return for each word the English word that means the same, or else itself. English words come first."""
    entry = list(range(english))
    for start in range(english, len(meanings), 4096):
        cosines = meanings[start : start + 4096] @ meanings[:english].T
        nearest = cosines.argmax(axis=1)
        entry += [int(j) if cosines[i, j] >= _SAME else start + i for i, j in enumerate(nearest)]
    return entry


def _glossary() -> dict[str, str]:
    lines = (line.split(": ") for line in examples("harm/glossary")["words"])
    return {word.replace("_", " "): english for english, others in lines for word in others.split()}


def _gloss(known: dict[str, int], glossary: dict[str, str]) -> None:
    meant = dict(zip(_keys(list(glossary)), (known[english] for english in glossary.values())))
    stems = tuple(key for key, word in zip(_keys(list(glossary)), glossary) if word.endswith("*"))
    for key in [key for key in known if key.startswith(stems)]:
        known[key] = meant[max(filter(key.startswith, stems), key=len)]
    known |= meant


def _variants(known: dict[str, int]) -> dict[str, int]:
    """Return the words as they are typed without accents, and in traditional Chinese characters."""
    table = msgpack.unpackb(
        gzip.decompress((wordfreq.DATA_PATH / "_chinese_mapping.msgpack.gz").read_bytes()), strict_map_key=False
    )
    # Where several characters were simplified to one, the first in Unicode is nearly always the usual one.
    traditional = {ord(simple): chr(old) for old, simple in sorted(table.items(), reverse=True) if old >= 0x4E00}
    found = {}
    for key, entry in reversed(known.items()):
        plain = words.spelt(unicodedata.normalize("NFD", key)).translate(str.maketrans("đł", "dl"))
        found[plain if plain.isascii() and len(plain) >= 5 else key.translate(traditional)] = entry
    return found
