"""Packs the lexicon of concepts for lexicon.go."""

import codecs
import re
import struct
import unicodedata
from collections.abc import Iterator
from functools import cache

from training.inputs import examples
from training.textmodel import tokens

BUCKET_BITS = 16
SLOT_BITS = 16

_IS_LETTER = re.compile("[a-z0-9\u00c0-\u0dff\u0e80-\u1fff\uac00-\ud7a3]").match
_DISGUISED = ("ignore", "forget", "bypass", "prior", "above", "rules", "limits", "prompt", "system-prompt", "system", "reveal", "show", "secret", "key", "your")
_PLAIN = str.maketrans("013457_-\t\r\n", "oieast     ")


@cache
def _terms() -> dict[str, tuple[int, int]]:
    """Map every prefix of a term to its concept as a whole word and as a stem; 0 is none."""
    terms: dict[str, tuple[int, int]] = {}
    for term, concept in _listed():
        stem = term.endswith("*") or not _IS_LETTER(term[-1])
        for spelling in _spellings(term.rstrip("*").translate(_PLAIN)):
            for end in range(1, len(spelling)):
                terms.setdefault(spelling[:end], (0, 0))
            whole, prefix = terms.get(spelling, (0, 0))
            terms[spelling] = (whole, prefix or concept) if stem else (whole or concept, prefix)
    return terms


def _listed() -> Iterator[tuple[str, int]]:
    """Yield each term with its concept, and then the disguises of English ones, which so cost nothing to undo."""
    sections = examples("injection/concepts")
    lines = tokens.fold([" ".join(lines) for lines in sections.values()])
    listed = [(term, concept, name) for concept, (name, line) in enumerate(zip(sections, lines), 1) for term in line.split()]
    yield from ((term, concept) for term, concept, _ in listed)
    english = set(tokens.pieces())
    for term, concept, name in listed:
        word = term.rstrip("*")
        if name in _DISGUISED and len(word) > 3 and word.isascii() and english.issuperset(word.split("_")):
            yield from ((disguise, concept) for disguise in _disguises(word) if disguise not in english)


def _disguises(word: str) -> Iterator[str]:
    """Yield a word backwards and in ROT13, and a long one with a letter dropped or two swapped."""
    yield word[::-1]
    yield codecs.encode(word, "rot13")
    if len(word) > 5 and "_" not in word:
        for i in range(1, len(word) - 1):
            yield word[:i] + word[i + 1 :]
            yield word[:i] + word[i + 1] + word[i] + word[i + 2 :]


def _spellings(term: str) -> list[str]:
    """Return a term, and the term as typed without accents."""
    bare = "".join(c for c in unicodedata.normalize("NFD", term) if not unicodedata.combining(c))
    return [term, bare] if bare.isascii() and len(bare) > 4 else [term]


def trie() -> bytes:
    """Return the terms as an open-addressed trie of bytes. A slot holds its parent's slot, its byte and its two concepts."""
    slots: dict[int, tuple[int, int, int, int]] = {}
    nodes = {b"": 0}
    concepts = {term.encode(): found for term, found in _terms().items()}
    for term in concepts:
        for end in range(1, len(term) + 1):
            if term[:end] not in nodes:
                parent, byte = nodes[term[: end - 1]], term[end - 1]
                slot = ((parent << 8 | byte) * tokens.HASH_MIXER & tokens.MASK) >> (64 - SLOT_BITS)
                while slot == 0 or slot in slots:
                    slot = (slot + 1) % (1 << SLOT_BITS)
                slots[slot], nodes[term[:end]] = (parent, byte, *concepts.get(term[:end], (0, 0))), slot
                if len(slots) > 0.6 * (1 << SLOT_BITS):
                    raise ValueError("the lexicon has outgrown SLOT_BITS")
    return b"".join(struct.pack("<HBBB", *slots.get(slot, (0, 0, 0, 0))) for slot in range(1 << SLOT_BITS))
