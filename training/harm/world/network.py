"""The classifier for other languages: its features, its fitting, and its export for internal/world."""

import struct
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import expit

from training.harm.world.translation import Segments
from training.harm.world.vocabulary import Vocabulary
from training.textmodel.features import LENGTH_PRIOR, Features, Indexes, Layout, window_runs
from training.textmodel.tokens import HASH_MIXER, HASH_PRIME, HASH_SEED, MASK
from training.textmodel.vectors import Floats

LAYOUT = Layout(shapes=((1, -1.5), (2, -1.25), (4, -1.0)), bucket_bits=18)
HIDDEN_UNITS, TRAITS = 32, 128
SLOT_BITS, ID_BITS = 19, 18
EPOCHS, BATCH, RATE, DROPOUT = 3, 512, 0.01, 0.2
DIRECT_RATE = 0.12  # low, since what the hashed features learn does not carry to other languages


def featurise(texts: Sequence[Segments], vocabulary: Vocabulary) -> Features:
    """Return each window's entries, and its hashed entries and pairs of them."""
    entries, members = array("q"), array("q")
    ends, member_ends, bounds, offsets = [0], [0], [0], []
    for text in texts:
        base = len(ends) - 1
        for segment in text:
            entries.extend(segment)
            ends.append(len(entries))
        for first, width, offset in window_runs(len(ends) - 1 - base, LAYOUT):
            members.extend(range(base + first, base + first + width))
            member_ends.append(len(members))
            offsets.append(offset)
        bounds.append(len(offsets))

    def counts(columns: Indexes, row_ends: list[int], width: int) -> sparse.csr_matrix:
        return sparse.csr_matrix((np.ones(len(columns), np.float32), columns, row_ends), (len(row_ends) - 1, width))

    def hashed(keys: Indexes) -> sparse.csr_matrix:
        buckets = (keys.astype(np.uint64) * np.uint64(HASH_MIXER)) >> np.uint64(64 - LAYOUT.bucket_bits)
        return counts(buckets.astype(np.int64), ends, 1 << LAYOUT.bucket_bits)

    ids = np.asarray(entries)
    previous = np.roll(ids, 1) + 2
    previous[ends[:-1]] = 1
    windows = counts(np.asarray(members), member_ends, len(ends) - 1)
    windows = sparse.diags(((windows @ np.diff(ends) + LENGTH_PRIOR) ** -0.5).astype(np.float32)) @ windows
    by_entry, by_bucket = counts(ids, ends, len(vocabulary.meanings)), hashed(ids) + hashed(previous << ID_BITS | ids)
    return Features(LAYOUT, np.array(bounds), np.array(offsets, np.float32), windows @ by_entry, windows @ by_bucket)


@dataclass(frozen=True)
class Network:
    rows: Floats  # entries × hidden units
    hidden_bias: Floats
    output: Floats  # hidden units × outputs
    direct: Floats  # buckets × outputs
    output_bias: Floats

    def logits(self, features: Features) -> Floats:
        hidden = np.maximum(features.pieces @ self.rows + self.hidden_bias, 0)
        direct = features.hashed @ self.direct
        return features.peaks(hidden @ self.output + direct + self.output_bias + features.offsets[:, None])

    def shifted(self, shifts: Floats) -> "Network":
        return replace(self, output_bias=self.output_bias + shifts)

    def exported(self, vocabulary: Vocabulary) -> tuple[bytes, "Network"]:
        """Return the weights file, and the network as rounding leaves it."""
        if len(self.rows) >= 1 << ID_BITS:
            raise ValueError(f"{len(self.rows)} entries do not fit in {ID_BITS} bits")
        row_scale, direct_scale = (np.abs(table).max(axis=0) / 127 for table in (self.rows, self.direct))
        rows, direct = np.rint(self.rows / row_scale), np.rint(self.direct / direct_scale)
        floats = (row_scale, self.hidden_bias, self.output.T, direct_scale, self.output_bias)
        data = b"HRW1" + b"".join(part.astype("<f4").tobytes() for part in floats) + _table(vocabulary.ids)
        data += direct.astype(np.int8).tobytes() + rows.astype(np.int8).tobytes()
        return data, Network(rows * row_scale, self.hidden_bias, self.output, direct * direct_scale, self.output_bias)


def _table(ids: dict[str, int]) -> bytes:
    """Return an open-addressed table. A slot holds part of a word's hash and its entry plus one, or else zero."""
    slots = [0] * (1 << SLOT_BITS)
    for word, entry in ids.items():
        hashed = HASH_SEED
        for letter in word:
            hashed = ((hashed ^ ord(letter)) * HASH_PRIME) & MASK
        hashed = (hashed * HASH_MIXER) & MASK
        slot = hashed >> (64 - SLOT_BITS)
        while slots[slot]:
            slot = (slot + 1) % len(slots)
        slots[slot] = ((hashed >> 13) << ID_BITS | entry + 1) & 0xFFFF_FFFF_FFFF
    return b"".join(struct.pack("<Q", slot)[:6] for slot in slots)


def fit(features: Features, meanings: Floats, labels: Floats, weights: Floats, seed: int) -> Network:
    """Fit as training.textmodel.fitting does: a text scores as its highest window, and weight 0 leaves it out.

    An entry's row is a function of its meaning alone, so what is learnt in one language holds in the others.
    """
    rng = np.random.default_rng(seed)
    outputs, dimensions = labels.shape[1], meanings.shape[1]

    def drawn(spread: float, *shape: int, mean: float = 0) -> Floats:
        return rng.normal(mean, spread, shape).astype(np.float32)

    def kept(count: int) -> Floats:
        return ((rng.random(count) >= DROPOUT) / (1 - DROPOUT)).astype(np.float32)

    dense = [
        drawn(0.1, dimensions, HIDDEN_UNITS), drawn(0.5, dimensions, TRAITS), drawn(0, TRAITS, mean=-0.3),
        drawn(0.05, TRAITS, HIDDEN_UNITS), drawn(0, HIDDEN_UNITS), drawn(0.1, HIDDEN_UNITS, outputs),
        drawn(0, outputs, mean=-2),
    ]  # fmt: skip
    projection, detectors, trait_bias, traits, hidden_bias, output, output_bias = dense
    means, squares = [np.zeros_like(part) for part in dense], [np.zeros_like(part) for part in dense]
    direct = np.zeros((1 << LAYOUT.bucket_bits, outputs), np.float32)
    direct_squares = np.full_like(direct, 0.3)

    used = np.flatnonzero(weights > 0)
    weights = (weights / weights[used].mean()).astype(np.float32)
    batches = [batch for _ in range(EPOCHS) for batch in np.array_split(rng.permutation(used), len(used) // BATCH)]
    for step, batch in enumerate(batches, 1):
        windows, bounds = features.rows(batch)
        (counts, entries), (hashed, buckets) = _present(features.pieces[windows]), _present(features.hashed[windows])
        counts.data *= kept(counts.nnz) * 0.5 + 0.5
        hashed.data *= kept(hashed.nnz)
        meant = meanings[entries] * kept(dimensions)
        strengths = np.maximum(meant @ detectors + trait_bias, 0)
        hidden = np.maximum(counts @ (meant @ projection + strengths @ traits) + hidden_bias, 0)
        logits = hidden @ output + hashed @ direct[buckets] + output_bias + features.offsets[windows, None]

        by_logit = _errors(logits, bounds, labels[batch], weights[batch])
        by_bucket = hashed.T @ by_logit
        direct_squares[buckets] += by_bucket * by_bucket
        direct[buckets] -= DIRECT_RATE * by_bucket / np.sqrt(direct_squares[buckets])  # AdaGrad

        by_logit /= len(batch)
        by_hidden = (by_logit @ output.T) * (hidden > 0)
        by_row = counts.T @ by_hidden
        by_trait = (by_row @ traits.T) * (strengths > 0)
        gradients = (
            meant.T @ by_row, meant.T @ by_trait, by_trait.sum(axis=0), strengths.T @ by_row,
            by_hidden.sum(axis=0), hidden.T @ by_logit, by_logit.sum(axis=0),
        )  # fmt: skip
        rate = RATE * (1 - (step - 1) / len(batches)) * (1 - 0.999**step) ** 0.5
        for values, gradient, mean, square in zip(dense, gradients, means, squares):  # Adam
            gradient += 1e-5 * values + 1e-12
            mean += 0.1 * (gradient - mean)
            square += 0.001 * (gradient * gradient - square)
            values -= rate * mean / (np.sqrt(square) + 1e-7)

    rows = meanings @ projection + np.maximum(meanings @ detectors + trait_bias, 0) @ traits
    return Network(rows, hidden_bias, output, direct, output_bias)


def _present(counts: sparse.csr_matrix) -> tuple[sparse.csr_matrix, Indexes]:
    """Return only the columns that occur, and which they are."""
    occurs = np.bincount(counts.indices, minlength=counts.shape[1]) > 0
    columns = (np.cumsum(occurs) - 1)[counts.indices]
    narrow = sparse.csr_matrix((counts.data, columns, counts.indptr), (counts.shape[0], occurs.sum()))
    return narrow, np.flatnonzero(occurs)


def _errors(logits: Floats, bounds: Indexes, labels: Floats, weights: Floats) -> Floats:
    """Return the loss's gradient by window. Labels are as Row.labels gives them."""
    peaks = np.maximum.reduceat(logits, bounds[:-1])
    candidates = np.where(labels < 0, peaks, -np.inf)
    chosen = candidates == candidates.max(axis=1, keepdims=True)
    targets = np.where(labels < 0, np.where(chosen, -labels, np.nan), labels)
    errors = np.nan_to_num(expit(peaks) - targets) * weights[:, None]
    counts = np.diff(bounds)
    return np.asarray((logits == np.repeat(peaks, counts, axis=0)) * np.repeat(errors, counts, axis=0), np.float32)
