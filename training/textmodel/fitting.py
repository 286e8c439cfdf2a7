"""Fits a classifier the way it is used: a text scores as its highest window."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import expit, softmax
from sklearn.linear_model import LogisticRegression

from training.textmodel.classifier import HIDDEN_UNITS, Classifier, Traits
from training.textmodel.features import Features, Indexes
from training.textmodel.vectors import DIMENSIONS, Floats, directions

# A label is a probability, or UNKNOWN where a text teaches an output nothing.
# Outputs labelled -p share one label: the highest of them has probability p.
UNKNOWN = float("nan")


@dataclass(frozen=True)
class Settings:
    epochs: int = 6
    batch: int = 256
    rate: float = 0.01
    dense_decay: float = 1e-4  # L2 on the hidden layer
    direct_decay: float = 2e-5  # L2 on hashed features: higher trusts the embeddings more
    dropout: float = 0.2  # of embedding dimensions and of hashed features
    exclusive: bool = False  # the outputs are classes under a softmax
    traits: int = 0  # the width of the Traits layer, if any
    trait_decay: float = 1e-5
    seed: int = 1


def fit(features: Features, labels: Floats, weights: Floats, settings: Settings = Settings()) -> Classifier:
    """Fit labels (texts × outputs). A text of weight 0 is left out, so one Features serves every fold."""
    rng = np.random.default_rng(settings.seed)
    outputs = labels.shape[1]
    model = Classifier(
        features.layout,
        projection=rng.normal(0, 0.1, (DIMENSIONS, HIDDEN_UNITS)).astype(np.float32),
        hidden_bias=np.zeros(HIDDEN_UNITS, np.float32),
        output=rng.normal(0, 0.1, (HIDDEN_UNITS, outputs)).astype(np.float32),
        direct=np.zeros((1 << features.layout.bucket_bits, outputs), np.float32),
        output_bias=np.full(outputs, -2, np.float32),
    )
    optimisers = [
        _Adam(model.projection, settings.dense_decay),
        _Adam(model.hidden_bias, 0),
        _Adam(model.output, settings.dense_decay),
        _Adam(model.direct, settings.direct_decay),
        _Adam(model.output_bias, 0),
    ]
    if settings.traits:
        traits = Traits(
            detectors=rng.normal(0, 0.3, (DIMENSIONS, settings.traits)).astype(np.float32),
            bias=np.full(settings.traits, -0.3, np.float32),
            projection=rng.normal(0, 0.05, (settings.traits, HIDDEN_UNITS)).astype(np.float32),
        )
        model = replace(model, traits=traits)
        optimisers += [_Adam(traits.detectors, settings.trait_decay), _Adam(traits.bias, 0), _Adam(traits.projection, settings.trait_decay)]
    used = np.flatnonzero(weights > 0)
    weights = (weights / weights[used].mean()).astype(np.float32)
    batches = [b for _ in range(settings.epochs) for b in np.array_split(rng.permutation(used), -(-len(used) // settings.batch))]
    for step, batch in enumerate(batches, 1):
        gradients = _gradients(model, features, batch, labels[batch], weights[batch] / len(batch), settings, rng)
        rate = settings.rate * (1 - (step - 1) / len(batches))
        for optimiser, gradient in zip(optimisers, gradients):
            optimiser.step(gradient, rate * (1 - 0.999**step) ** 0.5)
    return model


def _gradients(
    model: Classifier, features: Features, batch: Indexes, labels: Floats, weights: Floats, settings: Settings, rng: np.random.Generator
) -> tuple[Floats, ...]:
    rows, bounds = features.rows(batch)
    keep = np.float32(1 - settings.dropout)
    embedded = features.embedded[rows] * ((rng.random(DIMENSIONS) < keep) / keep).astype(np.float32)
    hashed = features.hashed[rows]
    hashed.data *= (rng.random(hashed.nnz, np.float32) < keep) / keep

    projected = embedded @ model.projection
    if model.traits:
        counts_by_piece, pieces = _present(features.pieces[rows])
        pieces *= ((rng.random(DIMENSIONS) < keep) / keep).astype(np.float32)
        strengths = model.traits.strengths(pieces)
        projected += counts_by_piece @ (strengths @ model.traits.projection)

    hidden = np.maximum(projected + model.hidden_bias, 0)
    logits = hidden @ model.output + hashed @ model.direct + model.output_bias + features.offsets[rows, None]
    peaks = np.maximum.reduceat(logits, bounds[:-1])
    errors = _errors(peaks, labels, settings.exclusive) * weights[:, None]

    # Only a text's highest window learns from it; equal windows share.
    counts = np.diff(bounds)
    highest = (logits == np.repeat(peaks, counts, axis=0)).astype(np.float32)
    by_logit = highest * np.repeat(errors / np.add.reduceat(highest, bounds[:-1]), counts, axis=0)
    if not model.traits:
        learning = np.flatnonzero(by_logit.any(axis=1))
        by_logit, hidden, embedded, hashed = by_logit[learning], hidden[learning], embedded[learning], hashed[learning]
    by_hidden = (by_logit @ model.output.T) * (hidden > 0)
    gradients = embedded.T @ by_hidden, by_hidden.sum(axis=0), hidden.T @ by_logit, hashed.T @ by_logit, by_logit.sum(axis=0)
    if not model.traits:
        return gradients
    by_row = counts_by_piece.T @ by_hidden
    by_trait = (by_row @ model.traits.projection.T) * (strengths > 0)
    return *gradients, pieces.T @ by_trait, by_trait.sum(axis=0), strengths.T @ by_row


def _present(counts: sparse.csr_matrix) -> tuple[sparse.csr_matrix, Floats]:
    """Return only the columns of the pieces that occur, and those pieces' directions."""
    occurs = np.bincount(counts.indices, minlength=counts.shape[1]) > 0
    columns = (np.cumsum(occurs) - 1)[counts.indices]
    return sparse.csr_matrix((counts.data, columns, counts.indptr), shape=(counts.shape[0], occurs.sum())), directions()[occurs]


def _errors(peaks: Floats, labels: Floats, exclusive: bool) -> Floats:
    if exclusive:
        return np.asarray(softmax(peaks, axis=1) - labels, np.float32)
    candidates = np.where(labels < 0, peaks, -np.inf)
    chosen = candidates == candidates.max(axis=1, keepdims=True)
    targets = np.where(labels < 0, np.where(chosen, -labels, UNKNOWN), labels)
    return np.asarray(np.nan_to_num(expit(peaks) - targets), np.float32)


class _Adam:
    """Updates one array in place."""

    def __init__(self, values: Floats, decay: float) -> None:
        self.values, self.decay = values, decay
        self.mean, self.square = np.zeros_like(values), np.zeros_like(values)

    def step(self, gradient: Floats, rate: float) -> None:
        # The constant keeps idle weights out of the denormal range, where arithmetic is slow.
        gradient += self.decay * self.values + 1e-12
        self.mean += 0.1 * (gradient - self.mean)
        self.square += 0.001 * (gradient * gradient - self.square)
        self.values -= rate * self.mean / (np.sqrt(self.square) + 1e-7)


def platt(logits: Floats, truth: Floats, weights: Floats) -> tuple[float, float]:
    """Return the slope and shift that make held-out logits into probabilities."""
    line = LogisticRegression(C=1e3).fit(logits[:, None], truth > 0.5, sample_weight=weights / weights.mean())
    return float(line.coef_[0, 0]), float(line.intercept_[0])
