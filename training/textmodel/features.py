"""Texts as windows of features, as segments.go and windows.go read them."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from training.textmodel import tokens
from training.textmodel.vectors import Floats, embeddings

Indexes = NDArray[np.int64]

MIN_SEGMENT = 4
MAX_SEGMENT = 40
LENGTH_PRIOR = 4


@dataclass(frozen=True)
class Layout:
    """How a classifier reads text."""

    # (width in segments, logit offset when the window is only part of the text), narrowest first.
    shapes: tuple[tuple[int, float], ...] = ((1, -1.0), (2, -0.75), (6, -0.5))
    bucket_bits: int = 17


@dataclass(frozen=True)
class Features:
    """The windows of some texts: a row a window, those of one text together."""

    layout: Layout
    bounds: Indexes  # text i has the rows from bounds[i] to bounds[i+1]
    offsets: Floats
    pieces: sparse.csr_matrix
    hashed: sparse.csr_matrix

    @cached_property
    def embedded(self) -> Floats:
        return np.asarray(self.pieces @ embeddings(), np.float32)

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def rows(self, texts: Indexes) -> tuple[Indexes, Indexes]:
        """Return the rows of the given texts, and each text's bounds among those rows."""
        counts = self.bounds[texts + 1] - self.bounds[texts]
        bounds = np.concatenate([[0], np.cumsum(counts)])
        return np.repeat(self.bounds[texts] - bounds[:-1], counts) + np.arange(bounds[-1]), bounds

    def peaks(self, logits: Floats) -> Floats:
        """Reduce each window's logits to each text's highest."""
        return np.maximum.reduceat(logits, self.bounds[:-1])


def segments(folded: str) -> Iterator[list[tokens.Token]]:
    segment: list[tokens.Token] = []
    length = 0
    for word, ends_sentence in tokens.words(folded):
        token = tokens.token(word)
        segment.append(token)
        length += len(token.pieces) or 1
        if length >= MAX_SEGMENT or (ends_sentence and length >= MIN_SEGMENT):
            yield segment
            segment, length = [], 0
    if segment:
        yield segment


def window_runs(count: int, layout: Layout) -> Iterator[tuple[int, int, float]]:
    """Yield the first segment, width and offset of each window of a text."""
    for width, offset in layout.shapes:
        if width >= count:
            yield 0, count, 0.0
            return
        for first in range(count - width + 1):
            yield first, width, offset


def _counts(columns: Sequence[int] | Indexes, ends: Sequence[int], width: int) -> sparse.csr_matrix:
    return sparse.csr_matrix((np.ones(len(columns), np.float32), np.asarray(columns), ends), shape=(len(ends) - 1, width))


def featurise(texts: Sequence[str], layout: Layout, folded: bool = False) -> Features:
    """Fold texts, unless they are, and cut them into windows. A blank text has one empty window."""
    pieces, hashes, members = array("i"), array("Q"), array("i")
    piece_ends, hash_ends, member_ends, bounds = [0], [0], [0], [0]
    lengths: list[int] = []
    offsets: list[float] = []
    for text in texts if folded else tokens.fold(texts):
        base = len(lengths)
        for segment in segments(text):
            previous = length = 0
            for word, ids, grams in segment:
                pieces.extend(ids)
                hashes.extend((word, (previous * tokens.HASH_MIXER + word + 1) & tokens.MASK, *grams))
                previous = word
                length += len(ids) or 1
            piece_ends.append(len(pieces))
            hash_ends.append(len(hashes))
            lengths.append(length)
        for first, width, offset in window_runs(len(lengths) - base, layout):
            members.extend(range(base + first, base + first + width))
            member_ends.append(len(members))
            offsets.append(offset)
        bounds.append(len(offsets))

    windows = _counts(members, member_ends, len(lengths))
    windows = sparse.diags(((windows @ np.array(lengths) + LENGTH_PRIOR) ** -0.5).astype(np.float32)) @ windows
    buckets = (np.asarray(hashes) * np.uint64(tokens.HASH_MIXER)) >> np.uint64(64 - layout.bucket_bits)
    by_piece = _counts(pieces, piece_ends, len(tokens.pieces()))
    by_bucket = _counts(buckets.astype(np.int64), hash_ends, 1 << layout.bucket_bits)
    return Features(layout, np.array(bounds), np.array(offsets, np.float32), windows @ by_piece, windows @ by_bucket)
