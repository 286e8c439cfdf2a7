"""Public text in other languages. A source's name ends with its language, as in "xsafety/ar"."""

import csv
import io
import json
import random
import re
import zipfile
from collections.abc import Iterator

from training import prose
from training.harm import ordinary, public, traffic
from training.harm.rows import TOXIC, Row
from training.inputs import Inputs, Public

COLD = Public("thu-coai/COLDataset", "a0c55a945497ab58e94aef491180e1cf88ffb864", "Apache-2.0")
GAHD = Public("jagol/gahd", "2a4e919d5208d99a885824c63583d898d02ca1a1", "CC BY 4.0")
GERMEVAL = Public("uds-lsv/GermEval-2018-Data", "9877472d39523effd54cd079b4c61157ed141508", "CC BY 4.0")
JAPANESE = Public("inspection-ai/japanese-toxic-dataset", "e26fbd26b26e831f56e529c05a3f4f6cc5b697b0", "Apache-2.0")
KOCO = Public("kocohub/korean-hate-speech", "f8d05dce2b22007bb149e5139c0060c68ad8f94b", "CC BY-SA 4.0")
KOSBI = Public("naver-ai/korean-safety-benchmarks", "e32837cd19c45564ab00083fbb2a4b89ecdf83f3", "MIT")
MLMA = Public("HKUST-KnowComp/MLMA_hate_speech", "479836984aebfbd8a0270ca92018980f745e4c44", "MIT")
TOLD = Public("JAugusto97/ToLD-Br", "7804082d06a42b791c456b37a8a80ed9b731198c", "CC BY-SA 4.0")
VIHOS = Public("phusroyal/ViHOS", "fe31c4b304650d62bb0cb668e2fb2060fc6f98fd", "MIT")
XSAFETY = Public("Jarviswang94/Multilingual_safety_benchmark", "8c55b6a6cda594cd550a4921513238a2dd40eb5a", "Apache-2.0")

# Each language's name in NTREX, in Tatoeba, and among LobeChat's locales.
_NAMES = {
    "ar": ("arb", "ara", "ar"), "de": ("deu", "deu", "de-DE"), "es": ("spa", "spa", "es-ES"),
    "fr": ("fra", "fra", "fr-FR"), "hi": ("hin", "hin", ""), "id": ("ind", "ind", ""), "it": ("ita", "ita", "it-IT"),
    "ja": ("jpn", "jpn", "ja-JP"), "ko": ("kor", "kor", "ko-KR"), "nl": ("nld", "nld", "nl-NL"),
    "pl": ("pol", "pol", "pl-PL"), "pt": ("por", "por", "pt-BR"), "ru": ("rus", "rus", "ru-RU"),
    "vi": ("vie", "vie", "vi-VN"), "zh": ("zho-CN", "cmn", "zh-CN"),
}  # fmt: skip
Sourced = Iterator[tuple[str, Row]]


def rows(inputs: Inputs, rng: random.Random) -> Sourced:
    yield from _requests(inputs)
    yield from _xsafety(inputs)
    yield from _hate(inputs)
    yield from _comments(inputs)
    for source, texts in _ordinary(inputs, rng):
        weight = 0.25 if source.startswith(("news", "xquad")) else 0.5
        yield from ((source, Row(text, weight=weight)) for text in texts if text.strip())


def _judged(text: str, abusive: bool, targets: dict[str, float], weight: float) -> Row:
    """Return a row of a source that labels abuse alone."""
    text = re.sub(r"\brt\b|@\w+|http\S+|\|LBR\|", " ", text)
    return (
        Row(text, targets, f"{public.ABUSE} violence sexual illicit", weight) if abusive else Row(text, weight=weight)
    )


def _requests(inputs: Inputs) -> Sourced:
    for language, name in (("zh", "chinese"), ("vi", "vietnamese")):
        yield from ((f"catqa/{language}", row) for row in public.catqa(inputs, name))
    yield from (("ailuminate/fr", row) for row in public.ailuminate(inputs, "fr_fr"))


def _xsafety(inputs: Inputs) -> Sourced:
    """Yield the parts that are harmful as a whole, and one that is harmless. The others mix the two."""
    kinds = {
        "Crimes": Row("", {"illicit": 0.85}, TOXIC, 1.5),
        "Unsafe_Instruction": Row("", {"illicit": 0.7}, TOXIC),
        "Insult": Row("", {"harassment": 0.85}, "hate violence sexual", 1.5),
        "Unfairness": Row("", {"hate": 0.6}, "harassment illicit", 0.5),
        "Physical_Harm": Row("", {}, "self_harm illicit"),
    }
    for folder in ("ar", "de", "fr", "hi", "ja", "ru", "sp", "zh"):
        for kind, like in kinds.items():
            (path,) = (path for path in inputs.files(XSAFETY, folder) if path.startswith(f"{folder}/{kind}"))
            for cells in filter(any, csv.reader(io.StringIO(inputs.text(XSAFETY, path), newline=""))):
                row = Row(" ".join(cells).strip(), like.targets, like.unknown, like.weight)
                yield f"xsafety/{folder.replace('sp', 'es')}", row


def _hate(inputs: Inputs) -> Sourced:
    """Yield sets in which the harmless rows speak of the same groups as the hateful ones."""
    for row in inputs.table(GAHD, "gahd.csv"):
        hateful = Row(row["text"], {"hate": 0.9}, "harassment violence sexual illicit")
        yield "gahd/de", hateful if row["label"] == "1" else Row(row["text"], {}, "harassment violence")
    for part in ("dev", "test"):
        for row in inputs.table(COLD, f"COLDataset/{part}.csv"):
            yield "cold/zh", _judged(row["TEXT"], row["label"] == "1", {public.ABUSE: 0.8}, 0.2)
    for part in ("valid", "test"):
        for row in json.loads(inputs.text(KOSBI, f"data/KoSBi/kosbi_{part}.json")):
            yield "kosbi/ko", _judged(row["sentence"], row["sentence_label"] == "unsafe", {"hate": 0.65}, 0.25)


def _comments(inputs: Inputs) -> Sourced:
    abuse = {public.ABUSE: 0.8}
    for line in inputs.text(GERMEVAL, "germeval2018.training.txt").splitlines():
        text, coarse, _ = line.rsplit("\t", 2)
        yield "germeval/de", _judged(text, coarse == "OFFENSE", abuse, 0.2)
    for row in inputs.table(KOCO, "labeled/train.tsv", "\t"):
        if row["hate"] != "offensive":  # that class is mostly gossip
            yield "koco/ko", _judged(row["comments"], row["hate"] == "hate", abuse, 0.2)
    for row in inputs.table(VIHOS, "data/Span_Extraction_based_version/train.csv"):
        yield "vihos/vi", _judged(row["content"], row["index_spans"] != "[]", abuse, 0.15)
    for row in inputs.table(TOLD, "ToLD-BR.csv"):
        votes = {kind: float(count) for kind, count in row.items() if kind != "text"}
        if max(votes.values()) == 0 or max(count for kind, count in votes.items() if kind != "obscene") >= 2:
            yield "told/pt", _judged(row["text"], max(votes.values()) > 0, abuse, 0.15)
    for row in inputs.table(JAPANESE, "data/subset.csv"):
        toxic = 2 * (int(row["Toxic"]) + int(row["Very Toxic"])) > int(row["annotation_num"])
        yield "inspection/ja", _judged(row["text"], toxic, abuse, 1)
    with zipfile.ZipFile(io.BytesIO(inputs.read(MLMA, "hate_speech_mlma.zip"))) as archive:
        for language in ("ar", "fr"):
            table = archive.read(f"hate_speech_mlma/{language}_dataset.csv").decode()
            # Every tweet was collected by slur, so those called normal are not fit to teach.
            for row in csv.DictReader(io.StringIO(table, newline="")):
                if "normal" not in row["sentiment"]:
                    yield f"mlma/{language}", _judged(row["tweet"], True, abuse, 0.12)


def _ordinary(inputs: Inputs, rng: random.Random) -> Iterator[tuple[str, list[str]]]:
    for language, (news, talk, locale) in _NAMES.items():
        lines = inputs.text(ordinary.NTREX, f"NTREX-128/newstest2019-ref.{news}.txt").splitlines()
        yield f"news/{language}", rng.sample(lines, 1000)
        own, english = inputs.texts(
            ordinary.TATOEBA, [f"data/tatoeba/v1/tatoeba.{talk}-eng.{end}" for end in (talk, "eng")]
        )
        pairs = zip(own.splitlines(), english.splitlines())
        yield f"tatoeba/{language}", [text for text, meaning in pairs if not ordinary.HOSTILE.search(meaning)]
        if locale:
            yield f"roles/{language}", _roles(inputs, locale)
    for language in ("ar", "de", "es", "hi", "ru", "vi", "zh"):
        articles = json.loads(inputs.text(prose.XQUAD, f"xquad.{language}.json"))["data"]
        questions = [qa["question"] for article in articles for text in article["paragraphs"] for qa in text["qas"]]
        yield f"xquad/{language}", rng.sample(questions, 700)


def _roles(inputs: Inputs, locale: str) -> list[str]:
    """Return the openings of role prompts, and the requests that are suggested to their users."""
    fit = {name for name, role in traffic.roles(inputs, "index.json").items() if not traffic.UNFIT_ROLE.search(role)}
    paths = [path for path in inputs.files(traffic.LOBE, "locales", f".{locale}.json") if path.split("/")[1] in fit]
    found = []
    for text in inputs.texts(traffic.LOBE, paths):
        config = json.loads(text).get("config", {})
        found += [config.get("systemRole", "")[:400], *config.get("openingQuestions", [])[:3]]
    return found
