"""Turn a public set into rows for compare.py. No detector was trained on either.

    git clone https://github.com/stanfordnlp/en-worldwide-newswire
    python bench/presidio/rows.py news en-worldwide-newswire > news.jsonl
    git clone https://github.com/JamesWeatherhead/asq-phi
    python bench/presidio/rows.py clinical asq-phi > clinical.jsonl

"news" is English Worldwide Newswire (Shan et al., 2023): real articles from outside the West, in which people
marked the names. "clinical" is ASQ-PHI (MIT): synthetic questions from clinicians, with identifiers of many kinds.
"""

import json
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from io import BytesIO

NEWS_COMMIT = "e082527b86d9a68475166ab584b9c47f282177da"
CLINICAL_COMMIT = "0142713601188362c6ea9f18a49c8dce9eb43c29"
CLINICAL_TYPES = {
    "NAME": "PERSON",
    "EMAIL_ADDRESS": "EMAIL",
    "PHONE_NUMBER": "PHONE",
    "FAX_NUMBER": "PHONE",
    "SOCIAL_SECURITY_NUMBER": "SSN",
    "MEDICAL_RECORD_NUMBER": "RECORD_ID",
    "HEALTH_PLAN_BENEFICIARY_NUMBER": "RECORD_ID",
    "ACCOUNT_NUMBER": "RECORD_ID",
    "CERTIFICATE_LICENSE_NUMBER": "RECORD_ID",
    "UNIQUE_IDENTIFIER": "RECORD_ID",
}

Span = tuple[int, int, str]
Row = tuple[str, list[Span]]


def files(clone: str, commit: str, path: str) -> Iterator[str]:
    archive = subprocess.run(["git", "-C", clone, "archive", commit, path], stdout=subprocess.PIPE, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as members:
        for member in members:
            if file := members.extractfile(member):
                yield file.read().decode()


def news(clone: str) -> Iterator[Row]:
    for article in files(clone, NEWS_COMMIT, "processed_annotated"):
        yield from (paragraph(block) for block in re.split(r"\n\s*\n", article) if block.count("\n") > 2)


def paragraph(block: str) -> Row:
    """Join a token and its tags a line, putting punctuation back against its word. Tags can nest."""
    text = ""
    spans: list[Span] = []
    for token, *tags in (line.split("\t") for line in block.splitlines() if "\t" in line):
        tight = not text or text[-1] in "([“$" or re.fullmatch(r"[.,!?:;)\]%”]+|['’]s?|n't", token)
        start = len(text) + (0 if tight else 1)
        text = text.ljust(start) + token
        if tag := next((tag for tag in tags if tag[2:] == "Person"), None):
            spans.append((spans.pop()[0] if tag[0] == "I" and spans else start, len(text), "PERSON"))
    return text, spans


def clinical(clone: str) -> Iterator[Row]:
    """The set gives each value but not its place, so its first occurrence is taken."""
    (queries,) = files(clone, CLINICAL_COMMIT, "data/synthetic_clinical_queries.txt")
    for block in queries.split("===QUERY===")[1:]:
        text, tags = (part.strip() for part in block.split("===PHI_TAGS==="))
        spans = []
        for tag in (json.loads(line) for line in tags.splitlines() if line.startswith("{")):
            start, kind = text.find(tag["value"]), CLINICAL_TYPES.get(tag["identifier_type"])
            if kind and start >= 0:
                spans.append((start, start + len(tag["value"]), kind))
        yield text, spans


def main() -> None:
    if len(sys.argv) != 3 or sys.argv[1] not in ("news", "clinical"):
        sys.exit(__doc__)
    for text, spans in {"news": news, "clinical": clinical}[sys.argv[1]](sys.argv[2]):
        print(json.dumps({"text": text, "spans": [dict(zip(("start", "end", "type"), span)) for span in spans]}))


if __name__ == "__main__":
    main()
