"""Compare Handrail's personal data check with presidio-analyzer on the same rows.

    pip install -r bench/presidio/requirements.txt
    python -m spacy download en_core_web_sm
    python bench/presidio/compare.py ROWS.jsonl --ner dslim/bert-base-NER

A row is {"text": ..., "spans": [{"start", "end", "type"}]}, counted in code points.
rows.py makes them from public sets; forms.jsonl has 40 model-written ones that need no download.
Only the types that the rows label are scored.
Times are CPU time a row. Handrail's is that of the whole command, start-up and
JSON included; Presidio's is that of analyze() alone, once warm.
"""

import argparse
import json
import random
import resource
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import spacy
import tldextract
from presidio_analyzer import AnalyzerEngine
from presidio_analyzer.nlp_engine import NlpEngine, SpacyNlpEngine, TransformersNlpEngine

# The types that are scored, by Presidio's names. It has no street addresses, so
# a place that it finds inside one counts.
SCORED = {
    "PERSON": "PERSON",
    "LOCATION": "ADDRESS",
    "EMAIL_ADDRESS": "EMAIL",
    "PHONE_NUMBER": "PHONE",
    "CREDIT_CARD": "CREDIT_CARD",
    "IBAN_CODE": "IBAN",
    "US_SSN": "SSN",
    "IP_ADDRESS": "IP_ADDRESS",
    "US_DRIVER_LICENSE": "DRIVER_LICENSE",
    "US_BANK_NUMBER": "RECORD_ID",
    "MEDICAL_LICENSE": "RECORD_ID",
    "US_HEALTH_INSURANCE_MEMBER_ID": "RECORD_ID",
}
# Handrail's types that count as RECORD_ID.
RECORD_IDS = {f"{owner}_ID" for owner in "PATIENT MEMBER POLICY CUSTOMER STAFF ACCOUNT LICENSE DEVICE".split()}
RECORD_IDS |= {"BANK_ACCOUNT"}
# Labels that an ADDRESS finding may cover without being right or wrong.
PLACES = {"LOCATION", "ZIP_CODE"}
# Presidio reports anything by default. This drops its weakest guesses and keeps its phone numbers.
PRESIDIO_THRESHOLD = 0.4
# Handrail is given at least this many rows, so that its time can be measured.
TIMED_ROWS = 20_000


@dataclass(frozen=True)
class Span:
    type: str
    start: int
    end: int

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end

    def matches_any(self, others: list["Span"]) -> bool:
        return any(self.type == other.type and self.overlaps(other) for other in others)


@dataclass(frozen=True)
class Row:
    text: str
    spans: list[Span]


@dataclass(frozen=True)
class Run:
    name: str
    found: list[list[Span]]
    seconds_a_row: float


def read_rows(path: Path, limit: int | None) -> list[Row]:
    with path.open(encoding="utf-8") as lines:
        rows = [Row(r["text"], [Span(s["type"], s["start"], s["end"]) for s in r["spans"]]) for r in map(json.loads, lines)]
    return random.Random(0).sample(rows, min(limit or len(rows), len(rows)))


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_handrail(binary: Path, rows: list[Row]) -> Run:
    repeats = -(-TIMED_ROWS // len(rows))
    requests = "".join(json.dumps({"content": row.text}) + "\n" for row in rows) * repeats
    before = children_cpu()
    answers = subprocess.run(
        [binary, "invoke", "pii-detect", "--jsonl"], input=requests.encode(), stdout=subprocess.PIPE, check=True
    ).stdout.splitlines()
    seconds = children_cpu() - before
    found = [
        [
            Span("RECORD_ID" if f["type"] in RECORD_IDS else f["type"], f["start"], f["end"])
            for f in json.loads(answer)["raw"]["findings"]
        ]
        for answer in answers[: len(rows)]
    ]
    return Run("Handrail", found, seconds / len(answers))


def run_presidio(spacy_model: str, ner_model: str | None, rows: list[Row]) -> Run:
    # Presidio's email check would download the public suffix list; use the bundled copy.
    tldextract.extract = tldextract.TLDExtract(suffix_list_urls=(), cache_dir=None)  # type: ignore[assignment]
    nlp: NlpEngine
    if ner_model and not (spacy.util.is_package(spacy_model) or Path(spacy_model).exists()):
        # spaCy's models are not on PyPI. A bare tokenizer only makes Presidio faster, but costs it its context words.
        print(f"{spacy_model} is not installed, so Presidio's accuracy below is understated.")
        spacy_model = tempfile.mkdtemp()
        spacy.blank("en").to_disk(spacy_model)
    if ner_model:
        nlp = TransformersNlpEngine([{"lang_code": "en", "model_name": {"spacy": spacy_model, "transformers": ner_model}}])
    else:
        nlp = SpacyNlpEngine([{"lang_code": "en", "model_name": spacy_model}])
    engine = AnalyzerEngine(nlp_engine=nlp, default_score_threshold=PRESIDIO_THRESHOLD)

    supported = [kind for kind in SCORED if kind in engine.get_supported_entities("en")]

    def analyze(text: str) -> list[Span]:
        return [Span(SCORED[r.entity_type], r.start, r.end) for r in engine.analyze(text, "en", supported)]

    analyze("Maria Lopez warms it up from maria@example.com or 202-555-0143.")
    before = time.process_time()
    found = [analyze(row.text) for row in rows]
    return Run(f"Presidio with {ner_model or spacy_model}", found, (time.process_time() - before) / len(rows))


def tally(rows: list[Row], run: Run) -> dict[str, Counter[str]]:
    """Count, for each type, the labels and findings that overlap one of the other kind."""
    labelled = {label.type for row in rows for label in row.spans}
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in SCORED.values() if kind in labelled}
    for row, found in zip(rows, run.found, strict=True):
        for label in row.spans:
            if label.type in counts:
                counts[label.type]["caught" if label.matches_any(found) else "missed"] += 1
        for span in found:
            if span.type not in counts:
                continue
            if span.matches_any(row.spans):
                counts[span.type]["right"] += 1
            elif span.type != "ADDRESS" or not any(s.type in PLACES and s.overlaps(span) for s in row.spans):
                counts[span.type]["wrong"] += 1
    return counts | {"all": sum(counts.values(), Counter[str]())}


def report(rows: list[Row], run: Run) -> None:
    print(f"\n{run.name}: {run.seconds_a_row * 1e6:,.0f} µs a row\n{'':16}labels precision recall     F2")
    for kind, count in tally(rows, run).items():
        labels = count["caught"] + count["missed"]
        precision = count["right"] / max(1, count["right"] + count["wrong"])
        recall = count["caught"] / max(1, labels)
        f2 = 5 * precision * recall / (4 * precision + recall) if recall else 0.0
        print(f"{kind:16}{labels:6}{precision:10.3f}{recall:7.3f}{f2:7.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", type=Path)
    parser.add_argument("--handrail", type=Path, default=Path("bin/handrail"))
    parser.add_argument("--spacy", default="en_core_web_sm", help="spaCy pipeline, by name or folder")
    parser.add_argument("--ner", help="Hugging Face model that finds names in place of spaCy's own")
    parser.add_argument("--limit", type=int, help="take a seeded sample of this many rows")
    args = parser.parse_args()

    rows = read_rows(args.rows, args.limit)
    ours, theirs = run_handrail(args.handrail, rows), run_presidio(args.spacy, args.ner, rows)
    report(rows, ours)
    report(rows, theirs)
    print(f"\nOn {len(rows)} rows Handrail is {theirs.seconds_a_row / ours.seconds_a_row:,.0f} times as fast (target 100).")


if __name__ == "__main__":
    main()
