"""Turn Stanford's English Worldwide Newswire into rows for compare.py.

    git clone https://github.com/stanfordnlp/en-worldwide-newswire
    python bench/presidio/worldwide.py en-worldwide-newswire > worldwide.jsonl

The set is news from outside the West, in which people marked the names (Shan et al., 2023).
A row is a paragraph. It marks people and places, and no other kind of personal data.
"""

import json
import re
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from io import BytesIO

COMMIT = "e082527b86d9a68475166ab584b9c47f282177da"
TYPES = {"Person": "PERSON", "Location": "LOCATION", "Facility": "LOCATION"}


def articles(clone: str) -> Iterator[str]:
    archive = subprocess.run(["git", "-C", clone, "archive", COMMIT, "processed_annotated"], stdout=subprocess.PIPE, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        for member in files:
            if file := files.extractfile(member):
                yield file.read().decode()


def row(block: str) -> dict[str, object]:
    """Join a token and its tags a line, putting punctuation back against its word. Tags can nest."""
    text = ""
    spans: list[tuple[int, int, str]] = []
    for token, *tags in (line.split("\t") for line in block.splitlines() if "\t" in line):
        tight = not text or text[-1] in "([“$" or re.fullmatch(r"[.,!?:;)\]%”]+|['’]s?|n't", token)
        start = len(text) + (0 if tight else 1)
        text = text.ljust(start) + token
        tag = next((tag for tag in tags if tag[2:] == "Person"), tags[0])
        if kind := TYPES.get(tag[2:]):
            if tag[0] == "I" and spans and spans[-1][2] == kind:
                start = spans.pop()[0]
            spans.append((start, len(text), kind))
    return {"text": text, "spans": [{"start": start, "end": end, "type": kind} for start, end, kind in spans]}


def main() -> None:
    for article in articles(sys.argv[1]):
        for block in re.split(r"\n\s*\n", article):
            if block.count("\n") > 2:
                print(json.dumps(row(block)))


if __name__ == "__main__":
    main()
