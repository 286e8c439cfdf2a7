"""Words and vocabulary pieces, as words.go and vocabulary.go read them."""

import json
import re
import struct
import subprocess
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from training.inputs import REPOSITORY

PIECES_PATH = Path(__file__).with_name("vocabulary.txt")
TABLE_PATH = REPOSITORY / "shared/detect/model/vocabulary.bin"

MAX_WORD = 24
MAX_PIECE = 12
SLOT_BITS = 17
HASH_SEED = 0xCBF29CE484222325
HASH_PRIME = 0x100000001B3
HASH_MIXER = 0x9E3779B97F4A7C15
INNER_SEED = 0x243F6A8885A308D3
GRAM_SEED = 0x13198A2E03707344
MASK = (1 << 64) - 1

UNACCENTED = {0xE0 + i: c for i, c in enumerate("aaaaaa_ceeeeiiii_nooooo__uuuuy_y") if c != "_"}
_LETTER_FOR = bytes.maketrans(b"0123456789", b"oi2eas6t89")
_STRETCH = re.compile(rb"(.)\1\1+", re.DOTALL)


class Token(NamedTuple):
    """A word as the models see it."""

    hash: int
    pieces: tuple[int, ...]
    grams: tuple[int, ...]


def fold(texts: Sequence[str]) -> list[str]:
    """Fold and lower texts with Handrail's own code."""
    lines = "".join(json.dumps(text) + "\n" for text in texts).encode()
    command = ["go", "run", "-trimpath", "./training/foldtext"]
    done = subprocess.run(command, cwd=REPOSITORY, input=lines, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def fnv(data: bytes, seed: int = HASH_SEED) -> int:
    for byte in data:
        seed = ((seed ^ byte) * HASH_PRIME) & MASK
    return seed


@cache
def _word_pattern() -> re.Pattern[str]:
    letters = "".join(chr(c) for c in range(0xC0, 0x2E80) if unicodedata.category(chr(c))[0] in "LM")
    return re.compile(f"([a-z0-9{letters}\uac00-\ud7a3]+|[^\\x00- ])([\\x00- ]*)")


def words(folded: str) -> Iterator[tuple[str, bool]]:
    """Yield each word, and whether a sentence or a line ends after it."""
    for word, space in _word_pattern().findall(folded.translate(UNACCENTED)):
        while len(word) > MAX_WORD // 3 and len(word.encode()) > MAX_WORD:
            cut = next(n for n in range(MAX_WORD // 3, MAX_WORD + 1) if len(word[:n].encode()) >= MAX_WORD)
            if cut == len(word):
                break
            yield word[:cut], False
            word = word[cut:]
        yield word, "\n" in space or word in "。！？" or (word in ".!?" and space != "")


@cache
def pieces() -> list[str]:
    """Return the vocabulary in order of id. "##" marks a piece that does not start its word."""
    return PIECES_PATH.read_text(encoding="utf-8").split("\n")[:-1]


@cache
def _slots() -> tuple[int, ...]:
    return struct.unpack_from(f"<{1 << SLOT_BITS}I", TABLE_PATH.read_bytes(), 12)


def _probe(slots: Sequence[int], hashed: int) -> tuple[int, int]:
    """Return the slot that holds a hash, or else is free for it, and the hash's fingerprint."""
    hashed = (hashed * HASH_MIXER) & MASK
    slot, fingerprint = hashed >> (64 - SLOT_BITS), (hashed >> 24) & 0xFFFF
    while slots[slot] and slots[slot] & 0xFFFF != fingerprint:
        slot = (slot + 1) % len(slots)
    return slot, fingerprint


def _look_up(spelling: bytes, seed: int) -> int:
    """Return a piece's id, or -1. Reading Go's table repeats its rare false matches too."""
    return (_slots()[_probe(_slots(), fnv(spelling, seed))[0]] >> 16) - 1


def checksum() -> bytes:
    """Return what ties a weights file to this vocabulary."""
    return struct.pack("<I", zlib.crc32("\n".join(pieces()).encode()))


@cache
def token(word: str) -> Token:
    spelling = word.encode()
    for known in (spelling, *_respellings(spelling)):
        if (piece := _look_up(known, HASH_SEED)) >= 0:
            return Token(fnv(known), (piece,), ())
    padded = f" {word} "
    grams = tuple(fnv(padded[i : i + 4].encode(), GRAM_SEED) for i in range(len(padded) - 3))
    return Token(fnv(spelling), tuple(_split(spelling)), grams)


def _respellings(word: bytes) -> list[bytes]:
    if len(word) < 4 or 2 * sum(48 <= byte <= 57 for byte in word) > len(word):
        return []
    plain = word.translate(_LETTER_FOR)
    return [_STRETCH.sub(rb"\1\1", plain), _STRETCH.sub(rb"\1", plain)]


def _split(word: bytes) -> Iterator[int]:
    seed = HASH_SEED
    while size := next((n for n in range(min(len(word), MAX_PIECE), 0, -1) if _look_up(word[:n], seed) >= 0), 0):
        yield _look_up(word[:size], seed)
        word, seed = word[size:], INNER_SEED


def write_vocabulary(vocabulary: Sequence[str]) -> None:
    """Write the vocabulary for the trainer, and its hash table for Go."""
    PIECES_PATH.write_text("".join(piece + "\n" for piece in vocabulary), encoding="utf-8")
    for cached in (pieces, _slots, token):
        cached.cache_clear()
    slots = [0] * (1 << SLOT_BITS)
    for i, piece in enumerate(vocabulary):
        hashed = fnv(piece[2:].encode(), INNER_SEED) if piece.startswith("##") else fnv(piece.encode())
        slot, fingerprint = _probe(slots, hashed)
        if slots[slot]:
            raise ValueError(f"piece {piece!r} collides with another")
        slots[slot] = (i + 1) << 16 | fingerprint
    TABLE_PATH.write_bytes(b"HRV1" + checksum() + struct.pack(f"<I{len(slots)}I", len(vocabulary), *slots))
