"""Sentence embeddings from all-MiniLM-L6-v2 (Apache-2.0), in its quantised ONNX form."""

import hashlib
from collections.abc import Sequence
from functools import cache

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

from training.inputs import Inputs
from training.textmodel.vectors import Floats

MODEL = "Xenova/all-MiniLM-L6-v2"
_BATCH = 64


@cache
def tokenizer_path() -> str:
    return str(hf_hub_download(MODEL, "tokenizer.json"))


def encode(texts: Sequence[str]) -> list[list[int]]:
    """Return the teacher's ids for each text, with its start and end marks."""
    tokenizer = Tokenizer.from_file(tokenizer_path()).compile()
    return [[i for i in tokenizer.encode(text).ids if i != 0] for text in texts]


def embed(inputs: Inputs, sequences: Sequence[list[int]]) -> Floats:
    """Return a unit vector for each sequence of ids."""
    path = inputs.cached(f"minilm-{hashlib.sha256(repr(sequences).encode()).hexdigest()[:16]}.npy")
    if not path.exists():
        np.save(path, _run(sequences).astype(np.float16))
    return np.asarray(np.load(path), np.float32)


def _run(sequences: Sequence[list[int]]) -> Floats:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model_quantized.onnx"), options)
    vectors = np.zeros((len(sequences), 384), np.float32)
    lengths = np.array([len(ids) for ids in sequences])
    for length in np.unique(lengths):
        alike = np.flatnonzero(lengths == length)
        for batch in np.array_split(alike, -(-len(alike) // _BATCH)):
            ids = np.array([sequences[i] for i in batch])
            feed = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
            vectors[batch] = session.run(None, feed)[0].mean(axis=1)
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True), np.float32)
