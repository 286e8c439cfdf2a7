"""Each word's meaning as paraphrase-multilingual-MiniLM-L12-v2 gives it, in one space for all languages."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from safetensors.numpy import load_file
from tokenizers import Tokenizer

from training.inputs import Inputs
from training.textmodel.vectors import Floats

MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"  # Apache-2.0
REVISION = "e8f8c211226b894fcb81acc59f3b34ba3efd5f42"
WIDTH, LAYERS, HEADS = 384, 12, 12
_CHECKPOINT = 4096  # words
_BATCH = 128


def meanings(inputs: Inputs, words: Sequence[str]) -> Floats:
    """Return a row for each word. A run that is stopped resumes from its last checkpoint."""
    folder = inputs.cached("word-meanings")
    folder.mkdir(exist_ok=True)
    known: dict[str, Floats] = {}
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as saved:
            known.update(zip(saved["words"].tolist(), saved["rows"]))
    if missing := [word for word in dict.fromkeys(words) if word not in known]:
        encoder = _Encoder()
        for start in range(0, len(missing), _CHECKPOINT):
            some = missing[start : start + _CHECKPOINT]
            rows = encoder.encode(some).astype(np.float16)
            np.savez(folder / f"{len(known):07}.npz", words=np.array(some), rows=rows)
            known.update(zip(some, rows))
    return np.array([known[word] for word in words], np.float32)


class _Encoder:
    """BERT's forward pass. Words of equal length go together, so that no work is spent on padding."""

    def __init__(self) -> None:
        self.weights = load_file(hf_hub_download(MODEL, "model.safetensors", revision=REVISION))
        self.tokenizer = Tokenizer.from_pretrained(MODEL, revision=REVISION).compile()

    def encode(self, words: Sequence[str]) -> Floats:
        ids = [self.tokenizer.encode(word).ids for word in words]
        by_length = defaultdict(list)
        for i, pieces in enumerate(ids):
            by_length[len(pieces)].append(i)
        rows = np.zeros((len(words), WIDTH), np.float32)
        for members in by_length.values():
            for start in range(0, len(members), _BATCH):
                batch = members[start : start + _BATCH]
                rows[batch] = self._forward(np.array([ids[i] for i in batch]))
        return rows

    def _forward(self, ids: NDArray[np.int64]) -> Floats:
        count, length = ids.shape
        word, position, kind = (
            self.weights[f"embeddings.{name}_embeddings.weight"] for name in ("word", "position", "token_type")
        )
        x = self._norm((word[ids] + position[:length] + kind[0]).reshape(-1, WIDTH), "embeddings")
        for layer in (f"encoder.layer.{i}" for i in range(LAYERS)):
            query, key, value = (
                self._dense(x, f"{layer}.attention.self.{name}").reshape(count, length, HEADS, -1).swapaxes(1, 2)
                for name in ("query", "key", "value")
            )
            scores = query @ key.swapaxes(2, 3) * (WIDTH / HEADS) ** -0.5
            shares = np.exp(scores - scores.max(axis=3, keepdims=True))
            attended = (shares / shares.sum(axis=3, keepdims=True) @ value).swapaxes(1, 2).reshape(-1, WIDTH)
            x = self._norm(x + self._dense(attended, f"{layer}.attention.output.dense"), f"{layer}.attention.output")
            inner = self._dense(x, f"{layer}.intermediate.dense")
            inner *= 0.5 + 0.5 * np.tanh(inner * (0.7978846 + 0.0356774 * inner * inner))  # GELU
            x = self._norm(x + self._dense(inner, f"{layer}.output.dense"), f"{layer}.output")
        return np.asarray(x.reshape(count, length, WIDTH).mean(axis=1), np.float32)

    def _dense(self, x: Floats, name: str) -> Floats:
        return np.asarray(x @ self.weights[f"{name}.weight"].T + self.weights[f"{name}.bias"], np.float32)

    def _norm(self, x: Floats, name: str) -> Floats:
        x = x - x.mean(axis=1, keepdims=True)
        x /= np.sqrt((x * x).mean(axis=1, keepdims=True) + 1e-12)
        scale, shift = self.weights[f"{name}.LayerNorm.weight"], self.weights[f"{name}.LayerNorm.bias"]
        return np.asarray(x * scale + shift, np.float32)
