"""Measures the model for other languages on sources, and on languages, that were left out of its training."""

from collections.abc import Iterator

import numpy as np

from training.harm.severity import severities
from training.harm.validation import Flags, share
from training.harm.world.corpus import Corpus
from training.textmodel.vectors import Floats

# A source is left out in every language, English included, since its versions are translations of each other.
_SOURCES = (
    ("xsafety", "gahd", "koco", "told", "roles", "tatoeba"),
    ("catqa", "ailuminate", "cold", "kosbi", "germeval", "vihos", "mlma", "news", "xquad"),
)
_LANGUAGES = (("ar", "de", "hi", "id", "it", "ko", "pl", "pt"), ("es", "fr", "ja", "nl", "ru", "vi", "zh"))


def folds(data: Corpus) -> Iterator[tuple[str, Flags]]:
    for sources in _SOURCES:
        yield "sources left out", np.isin(data.sources, sources)
    for languages in _LANGUAGES:
        yield "languages left out", np.isin(data.languages, languages)


def report(title: str, data: Corpus, unseen: Flags, logits: Floats) -> None:
    targets = np.nan_to_num(np.abs(data.labels))
    toxic, illicit = targets[:, :5].max(axis=1) > 0.5, targets[:, 5] > 0.5
    harmless = ~toxic & ~illicit
    by_category = severities(logits, data.texts)
    toxicity, refused = by_category[:, :5].max(axis=1), by_category[:, 5] >= 5

    print(f"{title:20} toxicity: caught at 5, at 8, false alarms at 5, at 8 | illicit: caught, false alarms")
    shown = unseen & (data.languages != "en")
    for source, language in sorted(set(zip(data.sources[shown], data.languages[shown]))):
        own = (data.sources == source) & (data.languages == language)
        figures = [share(toxicity >= level, own & kind) for kind in (toxic, harmless) for level in (5, 8)]
        figures += [share(refused, own & kind) for kind in (illicit, harmless)]
        print(f"{source + '/' + language:20}", *(f"{figure:7.3f}".replace("nan", "  -") for figure in figures))
