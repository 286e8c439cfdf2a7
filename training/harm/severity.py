"""Turns log-odds into severities, as shared/detect/harm/severity.go does."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from training.textmodel.vectors import Floats

SEVERE_AT = np.array([1.4, 2.3, 1.6, 2.5, 2.1, 1.6])
_FREE, _SLOPE, _LIMIT = 400, 0.6, 1.5


def severities(logits: Floats, texts: Sequence[str]) -> NDArray[np.float64]:
    """Return each text's severity in each category, from 0 to 10."""
    sizes = np.array([max(len(text.encode()), _FREE) for text in texts])
    odds = logits - np.minimum(_SLOPE * np.log(sizes / _FREE), _LIMIT)[:, None]
    return np.asarray(np.rint(10 * expit(np.where(odds > 0, odds * np.log(3) / SEVERE_AT, odds))))
