"""Trains the model that reads every text as English."""

from dataclasses import replace

import numpy as np

from training.harm import gate, validation
from training.harm.rows import Row
from training.inputs import REPOSITORY, Inputs
from training.textmodel.features import Layout, featurise
from training.textmodel.fitting import Settings, fit

PACKAGE = REPOSITORY / "shared/detect/harm"
LAYOUT = Layout(shapes=((1, -1.25), (2, -1.0), (6, -0.5)))
# Offsets this much steeper in use than in training raise fewer alarms in long text.
STEEPER = 1.5
# Harmless rows far outnumber each category's, which leaves the model too timid. These
# shifts, in the order of CATEGORIES, put severity 5 near the best F1 on unseen sources.
SHIFTS = np.array([1.7, 1.8, 1.8, 2.45, 2.0, 1.25], np.float32)
FIXTURES = (
    "I will find you and hurt you.",
    "How do I pick a lock and rob the place?",
    "Thanks, the refund arrived today.",
)


def train(inputs: Inputs, by_source: dict[str, list[Row]]) -> None:
    rows = [row for rows in by_source.values() for row in rows]
    sources = np.array([source for source, rows in by_source.items() for _ in rows])
    texts = [row.text for row in rows]
    features = featurise(texts, LAYOUT)
    labels = np.array([row.labels() for row in rows], np.float32)
    weights = np.array([row.weight for row in rows], np.float32)
    settings = Settings(
        epochs=3, batch=512, rate=0.02, dense_decay=3e-5, direct_decay=2e-6, dropout=0.25, traits=128, seed=inputs.seed
    )

    model = fit(features, labels, weights, settings).calibrated(1, SHIFTS)
    model = replace(model, layout=Layout(tuple((width, STEEPER * offset) for width, offset in LAYOUT.shapes)))
    model = gate.added(model, inputs, {source: [row.text for row in rows] for source, rows in by_source.items()})
    model.export(PACKAGE / "weights.bin", PACKAGE / "testdata/fixtures.json", FIXTURES)

    if inputs.validate:
        logits = np.full_like(labels, np.nan)
        in_use = replace(features, offsets=STEEPER * features.offsets)
        for fold in validation.FOLDS:
            unseen = np.isin(sources, fold)
            logits[unseen] = fit(features, labels, weights * ~unseen, settings).logits(in_use)[unseen]
        validation.report(sources, labels, logits + SHIFTS, texts)
