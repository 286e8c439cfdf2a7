"""Adds an output that says a sentence may not be English, so that English pays for no language identification."""

import random
from dataclasses import replace

import numpy as np
from sklearn.linear_model import LogisticRegression

from training.harm import ordinary
from training.inputs import Inputs
from training.textmodel.classifier import Classifier
from training.textmodel.features import featurise
from training.textmodel.vectors import Floats

# Sources of harmless text that are not all English.
_MIXED = ("common-voice", "prompts", "guides", "presidio-synth-v2", "titles")
_LENIENCE = 1.0  # log-odds: a false alarm costs microseconds, and a miss is a silent pass


def added(model: Classifier, inputs: Inputs, by_source: dict[str, list[str]]) -> Classifier:
    """Return the model with one more output, which reads the hashed features alone."""
    direct, bias = _fit(model, inputs, by_source)
    return replace(
        model,
        output=np.pad(model.output, ((0, 0), (0, 1))),
        direct=np.column_stack([model.direct, direct]),
        output_bias=np.append(model.output_bias, np.float32(bias)),
    )


def _fit(model: Classifier, inputs: Inputs, by_source: dict[str, list[str]]) -> tuple[Floats, float]:
    rng = random.Random(inputs.seed)
    english = [
        text[:400]
        for source, texts in by_source.items()
        if source not in _MIXED
        for text in rng.sample(texts, min(len(texts), 1000))
        if text.isascii()
    ]
    foreign = _foreign(inputs, rng)
    # A quotation inside an English sentence must be noticed too.
    short = [text for text in english if 15 < len(text) < 50 and "\n" not in text]
    foreign += [f"{rng.choice(short).rstrip('.!?')} {text}" for text in rng.sample(foreign, 8000)]

    features = featurise(english + foreign, replace(model.layout, shapes=((1, 0.0),)))
    truth = np.arange(len(features.offsets)) >= features.bounds[len(english)]
    line = LogisticRegression(C=10, solver="liblinear", dual=True, tol=0.05, random_state=inputs.seed)
    line.fit(features.hashed, truth)
    sentence_offset = model.layout.shapes[0][1]
    return line.coef_[0].astype(np.float32), float(line.intercept_[0]) - sentence_offset + _LENIENCE


def _foreign(inputs: Inputs, rng: random.Random) -> list[str]:
    """Return sentences in the Latin script. Go sends other scripts on without asking the model."""
    news = [path for path in inputs.files(ordinary.NTREX, "NTREX-128", ".txt") if "-ref." in path and "eng" not in path]
    talk = [path for path in inputs.files(ordinary.TATOEBA, "data/tatoeba/v1") if not path.endswith(("eng", ".md"))]
    found = []
    for text in inputs.texts(ordinary.NTREX, news):
        found += rng.sample(text.splitlines(), 150)
    for text in inputs.texts(ordinary.TATOEBA, talk):
        found += text.splitlines()
    return [text[:200] for text in found if len(text.encode()) < 1.4 * len(text) and " " in text]
