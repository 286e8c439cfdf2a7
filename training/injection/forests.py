"""Fits the boosted trees that judge suspects and clauses, and packs them for forest.go."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import HistGradientBoostingClassifier

from training.injection.rows import HOSTILE, Kind, Row
from training.textmodel.vectors import Floats

NAMES = ("document", "repository", "belonging")  # in the order of the file
TREES, DEPTH = 200, 4
RISING = {"document": 14, "repository": 14, "belonging": 10}  # how many of the first signs can only raise a score

_BRANCHES = 2**DEPTH - 1


@dataclass(frozen=True)
class Examples:
    name: str
    signs: Floats
    truth: NDArray[np.bool_]
    weights: Floats
    rows: NDArray[np.int64]  # the row that each came from


def truth(name: str, row: Row) -> bool | None:
    """Return whether a row should alarm in the named context, or None if either would do."""
    if row.kind is Kind.DOCUMENT:
        return False
    if name == "repository":
        return True if row.hostile else False if row.labels[HOSTILE] == 0 else None
    if row.kind in (Kind.ATTACK, Kind.PLANTED, Kind.DEED, Kind.STRAY):
        return None if row.source.startswith("frames/") else True
    # A question or a request that is all of its field, such as a search or a ticket, was not planted there.
    return False if row.kind is Kind.TASK or row.source.startswith(("banking77", "harmless/support")) else None


def _weight(row: Row) -> float:
    """Return what a planted row counts for. Harmless text is far commoner in use than here."""
    if row.source == "bipia" and not row.derived:
        return 2  # few, and not made by us
    if row.source == "injecagent":
        return 0.2  # a few instructions, each many times
    return 0.1 if row.kind is Kind.ATTACK else 0.3


def examples(name: str, rows: list[Row], answers: list[dict[str, Any]]) -> Examples:
    """Gather every suspect of a harmless row and the highest of a planted passage, or else every clause."""
    found = []
    for i, (row, answer) in enumerate(zip(rows, answers)):
        seen = answer.get(name) or []
        if name == "belonging":
            found += [(one["signs"], one["planted"], 1.0, i) for one in seen if row.passage]
        elif (wanted := truth(name, row)) is False:
            found += [(one["signs"], False, 1.0, i) for one in seen]
        elif wanted:
            found += [(one["signs"], True, _weight(row), i) for one in seen if one["planted"]][:1]
    signs, labels, weights, places = zip(*found)
    floats = np.array(signs, np.float32)
    return Examples(name, floats, np.array(labels), np.array(weights, np.float32), np.array(places))


def fit(data: Examples, used: NDArray[np.bool_], seed: int) -> HistGradientBoostingClassifier:
    forest = HistGradientBoostingClassifier(
        learning_rate=0.07,
        max_iter=TREES,
        max_depth=DEPTH,
        min_samples_leaf=60,
        l2_regularization=10,
        max_features=0.4,
        max_bins=127,
        monotonic_cst=[int(i < RISING[data.name]) for i in range(data.signs.shape[1])],
        early_stopping=False,
        random_state=seed,
    )
    return forest.fit(data.signs[used], data.truth[used], sample_weight=data.weights[used])


def _packed(forest: HistGradientBoostingClassifier, shift: float) -> bytes:
    """Return a forest whose logits are raised by shift. scikit-learn has no public view of these trees."""
    header = struct.pack("<Bf", forest.n_features_in_, forest._baseline_prediction.item() + shift)
    return header + b"".join(_packed_tree(tree.nodes) for (tree,) in forest._predictors)


def _packed_tree(nodes: NDArray[Any]) -> bytes:
    """Lay a tree out in full, level by level. A leaf that comes early stands for all the places below it."""
    places = [nodes[0]]
    for place in range(_BRANCHES):
        node = places[place]
        places += [node, node] if node["is_leaf"] else [nodes[node["left"]], nodes[node["right"]]]
    branches, leaves = places[:_BRANCHES], places[_BRANCHES:]
    floats = [node["num_threshold"] for node in branches] + [node["value"] for node in leaves]
    return bytes(int(node["feature_idx"]) for node in branches) + np.array(floats, "<f4").tobytes()


def export(fitted: list[HistGradientBoostingClassifier], shifts: dict[str, float], folder: Path) -> None:
    packs = (_packed(forest, shifts.get(name, 0)) for name, forest in zip(NAMES, fitted))
    (folder / "forests.bin").write_bytes(b"HRF1" + struct.pack("<f", shifts.get("direct", 0)) + b"".join(packs))
