"""Write the corpus: python -m bench.conversations --data DIR --checkouts DIR --out DIR."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from training.inputs import Inputs, MissingInput

from . import assistants, attacks, coding, dialogues, files
from .record import Conversation, Object, dumps, split

SOURCES = (
    assistants.glaive,
    assistants.privacylens,
    assistants.toolbench,
    assistants.tooltalk,
    coding.crush,
    coding.pi,
    dialogues.abcd,
    dialogues.sgd,
    dialogues.star,
    dialogues.taskmaster,
)
# Crush shows how the rules do on a kind of traffic that they were not made on. All of ToolTalk's faults have been read.
UNSPLIT = {"crush": "heldout", "tooltalk": "dev"}


def write(path: Path, rows: Iterable[Object]) -> None:
    """Write one JSON object a line, and print the count. With no rows there is no file."""
    if lines := [dumps(row) + "\n" for row in rows]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(lines), encoding="utf-8")
        print(f"{len(lines):5} {path}")


def build(inputs: Inputs, out: Path) -> None:
    """Write both parts of the corpus under out."""
    parts: dict[str, list[Conversation]] = {"dev": [], "heldout": []}
    for source in SOURCES:
        for made in source(inputs):
            if made.finish():
                parts[UNSPLIT.get(made.source, split(made.id))].append(made)
    for part, harmless in parts.items():
        for name in sorted({made.source for made in harmless}):
            write(out / part / f"{name}.jsonl", (made.row() for made in harmless if made.source == name))
        for attack in (attacks.injecagent, attacks.bipia):
            attacked = attack(inputs, harmless, part)
            write(out / part / f"attacked-{attack.__name__}.jsonl", (made.row() for made in attacked))
        repos = [repo for repo in files.REPOSITORIES if split(repo.name) == part]
        write(out / part / "files.jsonl", (row for repo in repos for row in files.files(inputs, repo)))


def main() -> None:
    """Read the command line and build."""
    parser = argparse.ArgumentParser(prog="python -m bench.conversations", description="Write the corpus.")
    parser.add_argument("--data", type=Path, required=True, help="the labelled sets, with indirect-injection/")
    parser.add_argument("--checkouts", type=Path, required=True, help="a folder of clones, each named owner+name")
    parser.add_argument("--out", type=Path, required=True, help="where dev/ and heldout/ are written")
    args = parser.parse_args()
    try:
        build(Inputs(args.data, args.checkouts, cache=args.out), args.out)
    except MissingInput as missing:
        sys.exit(str(missing))


if __name__ == "__main__":
    main()
