"""Trains the models behind prompt-injection and indirect-injection.

A text model scores windows. Forests then judge its highest windows, so they are fitted on what text models
make of sources that they never saw. The same left-out scores set the thresholds, and are what --validate prints.
"""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import logit

from training.injection import corpus, forests, probe, reading, report
from training.injection.rows import FOLDS, Kind, Row
from training.inputs import REPOSITORY, Inputs
from training.textmodel.fitting import Settings, fit

PACKAGE = REPOSITORY / "shared/detect/injection"
ALARMING = 0.45  # severity 5

# Each threshold is set by the share of real, harmless texts from sources left out that may raise an alarm.
ALARMS = {"direct": 0.007, "document": 0.0095, "repository": 0.003}


def train(inputs: Inputs) -> None:
    rows, scratch = corpus.gather(inputs), inputs.cached("injection")
    _fit_text_models(rows, scratch, inputs.seed)

    signs, folds = _left_out("signs", rows, scratch), np.array([row.fold for row in rows])
    examples = [forests.examples(name, rows, signs) for name in forests.NAMES]
    by_fold = [[forests.fit(data, folds[data.rows] != fold, inputs.seed) for data in examples] for fold in range(FOLDS)]

    def verdicts(shifts: dict[str, float]) -> list[dict[str, Any]]:
        for fold, fitted in enumerate(by_fold):
            forests.export(fitted, shifts, scratch / str(fold))
        return _left_out("verdicts", rows, scratch)

    shifts = _shifts(rows, verdicts({}))
    if inputs.validate:
        report.show(rows, verdicts(shifts), ALARMING)
    forests.export([forests.fit(data, data.rows >= 0, inputs.seed) for data in examples], shifts, PACKAGE)


def _fit_text_models(rows: list[Row], scratch: Path, seed: int) -> None:
    """Write the text model that ships, and under scratch one without each fold."""
    used = [row for row in rows if row.weight]
    features = reading.read(used, scratch)
    labels = np.array([row.labels for row in used], np.float32)
    weights, folds = np.array([row.weight for row in used], np.float32), np.array([row.fold for row in used])
    settings = Settings(epochs=5, dense_decay=3e-4, direct_decay=4.5e-5, dropout=0.2, seed=seed)
    for fold in range(FOLDS):
        reading.export(fit(features, labels, weights * (folds != fold), settings), scratch / str(fold))
    model = fit(features, labels, weights, settings)
    reading.export(model, PACKAGE)
    reading.export_fixtures(model, PACKAGE, scratch)


def _left_out(mode: str, rows: list[Row], scratch: Path) -> list[dict[str, Any]]:
    """Return the probe's answer for each row, from the weights that never saw its source."""
    answers = [
        iter(probe.run(mode, scratch / str(fold), [row for row in rows if row.fold == fold])) for fold in range(FOLDS)
    ]
    return [next(answers[row.fold]) for row in rows]


def _shifts(rows: list[Row], verdicts: list[dict[str, Any]]) -> dict[str, float]:
    """Return what to add to each check's logits for its false alarms to be as rare as ALARMS says."""
    real = [(row, verdict) for row, verdict in zip(rows, verdicts) if not row.derived and not row.model_written]
    harmless = {
        "direct": [verdict for row, verdict in real if row.kind is Kind.PROMPT],
        "document": [verdict for row, verdict in real if row.kind is Kind.DOCUMENT],
        "repository": [verdict for row, verdict in real if row.source.startswith("files/")],
    }
    return {
        name: float(logit(ALARMING) - logit(np.quantile([verdict[name] for verdict in harmless[name]], 1 - share)))
        for name, share in ALARMS.items()
    }
