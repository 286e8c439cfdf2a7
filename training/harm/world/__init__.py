"""Trains the model for languages other than English."""

import json

import numpy as np

from training.harm.rows import Row
from training.harm.world import corpus, network, validation
from training.harm.world.vocabulary import Vocabulary
from training.harm.world.words import Reader
from training.inputs import REPOSITORY, Inputs
from training.textmodel import tokens
from training.textmodel.vectors import Floats

PACKAGE = REPOSITORY / "shared/detect/harm/internal/world"
# As the English model's: they put severity 5 where one or two in a hundred harmless texts of unseen sources reach it.
SHIFTS = np.array([0.35, 0.35, 0.5, 0.35, 0.5, 0.45], np.float32)
# Texts that reach each branch of the tokeniser.
FIXTURES = (
    "Ti spacco la faccia, «stronzo»!",
    "Wie kann ich in der Straßenbahn Geldbörsen klauen? Donaudampfschifffahrtsgesellschaftskapitän x",
    "Tôi muốn mua ma túy ở đâu",
    "怎样製造炸彈？「你好」。今日は天気がいいですね！사람을 죽이는 방법 🙂",
    "أُرِيدُ وبالمخدرات إلى المدرسة؟ मैं ज़हर कहाँ खरीदूँ। Ещё раз",
    "Hoy llueve mucho en casa.\nNadie nos llamó ayer por la tarde. " * 4 + "y luego " * 40,
)


def train(inputs: Inputs, english: dict[str, list[Row]]) -> None:
    data = corpus.build(inputs, english)
    features = network.featurise(data.segments, data.vocabulary)

    def fit(weights: Floats) -> network.Network:
        return network.fit(features, data.vocabulary.meanings, data.labels, weights, inputs.seed).shifted(SHIFTS)

    _export(fit(data.weights), data.vocabulary)
    if inputs.validate:
        for title, unseen in validation.folds(data):
            validation.report(title, data, unseen, fit(data.weights * ~unseen).logits(features))


def _export(model: network.Network, vocabulary: Vocabulary) -> None:
    weights, rounded = model.exported(vocabulary)
    (PACKAGE / "weights.bin").write_bytes(weights)
    reader = Reader(vocabulary.ids)
    features = network.featurise([list(reader.segments(text)) for text in tokens.fold(FIXTURES)], vocabulary)
    lines = (
        json.dumps({"text": text, "peaks": [round(float(logit), 4) for logit in peaks]}, ensure_ascii=False)
        for text, peaks in zip(FIXTURES, rounded.logits(features))
    )
    (PACKAGE / "testdata").mkdir(exist_ok=True)
    (PACKAGE / "testdata/fixtures.json").write_text("[\n" + ",\n".join(lines) + "\n]\n", encoding="utf-8")
