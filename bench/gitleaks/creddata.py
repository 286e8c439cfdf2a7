"""Compare Handrail's secrets check with gitleaks on Samsung's CredData, in one run.

    git clone https://github.com/Samsung/CredData
    git clone https://github.com/OWNER/NAME clones/NAME      # each line of repositories.txt
    python bench/gitleaks/creddata.py CredData clones

CredData holds labels only: lines of public repositories, at pinned commits, that people marked as
credentials or not. The files are read from the clones. A reported line is right if it is marked as a
credential, and wrong otherwise; a credential is caught if any of its lines is reported.
Rules were tuned on the repositories marked "tuning", and never on those marked "test".
"""

import argparse
import binascii
import csv
import hashlib
import json
import resource
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

LARGEST_FILE = 1 << 20

Lines = set[tuple[str, int]]  # a file's name and a line of it, from 1


@dataclass(frozen=True)
class File:
    name: str
    text: str
    credentials: list[range]


def git(clone: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", clone, *arguments], stdout=subprocess.PIPE, check=True).stdout


def labelled_files(creddata: Path, clone: Path, repository: str) -> Iterator[File]:
    snapshot = json.loads((creddata / "snapshot.json").read_text())
    key = next(key for key, url in snapshot.items() if url.endswith("/" + repository))
    labels: dict[str, list[dict[str, str]]] = defaultdict(list)
    with (creddata / "meta" / f"{binascii.crc32(binascii.unhexlify(key)):08x}.csv").open() as rows:
        for row in csv.DictReader(rows):
            labels[row["FileID"]].append(row)
    commit = key[:40]
    for entry in git(clone, "ls-tree", "-rlz", commit).decode().split("\0")[:-1]:
        details, path = entry.split("\t", 1)
        size, marked = details.split()[-1], labels.get(hashlib.sha256(path.encode()).hexdigest()[:8])
        if marked and size.isdigit() and int(size) < LARGEST_FILE:
            text = git(clone, "show", f"{commit}:{path}").decode(errors="replace").replace("\r\n", "\n")
            true = {range(int(r["LineStart"]), int(r["LineEnd"]) + 1) for r in marked if r["GroundTruth"] == "T"}
            yield File(f"{clone.name}/{path}", text, list(true))


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_handrail(binary: Path, files: list[File]) -> Lines:
    # The full stop keeps a JSON file from being read as fields, whose offsets would give no line.
    requests = "".join(json.dumps({"content": file.text + "\n."}) + "\n" for file in files)
    answers = subprocess.run(
        [binary, "invoke", "secrets-detect", "--jsonl"], input=requests.encode(), stdout=subprocess.PIPE, check=True
    ).stdout.splitlines()
    return {
        (file.name, file.text.count("\n", 0, finding["start"]) + 1)
        for file, answer in zip(files, answers, strict=True)
        for finding in json.loads(answer)["raw"]["findings"]
    }


def run_gitleaks(binary: Path, files: list[File]) -> Lines:
    with tempfile.TemporaryDirectory() as folder:
        root, report = Path(folder, "files"), Path(folder, "report.json")
        for file in files:
            (root / file.name).parent.mkdir(parents=True, exist_ok=True)
            (root / file.name).write_text(file.text)
        options = ["--exit-code=0", "--no-banner", "--log-level=error", "--redact", f"--report-path={report}"]
        subprocess.run([binary, "dir", *options, "."], cwd=root, check=True)
        return {(finding["File"], finding["StartLine"]) for finding in json.loads(report.read_text())}


def score(files: list[File], reported: Lines) -> str:
    true = {(file.name, line) for file in files for lines in file.credentials for line in lines}
    caught = [any((file.name, line) in reported for line in lines) for file in files for lines in file.credentials]
    precision, recall = len(reported & true) / max(1, len(reported)), sum(caught) / len(caught)
    f1 = 2 * precision * recall / (precision + recall) if recall else 0.0
    return f"precision {precision:.3f}  recall {recall:.3f}  F1 {f1:.3f}"


def read_files(creddata: Path, clones: Path, part: str) -> list[File]:
    listed = [line.split() for line in Path(__file__).with_name("repositories.txt").read_text().splitlines()]
    chosen = [repository for repository, use in listed if use == part]
    return [file for name in chosen for file in labelled_files(creddata, clones / name.split("/")[1], name)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("creddata", type=Path)
    parser.add_argument("clones", type=Path)
    parser.add_argument("--part", choices=["test", "tuning"], default="test")
    parser.add_argument("--handrail", type=Path, default=Path("bin/handrail"))
    parser.add_argument("--gitleaks", type=Path, default=Path("gitleaks"))
    args = parser.parse_args()

    files = read_files(args.creddata, args.clones, args.part)
    megabytes = sum(len(file.text) for file in files) / 1e6
    print(f"{len(files):,} files, {megabytes:.1f} MB, {sum(len(file.credentials) for file in files):,} credentials")
    for name, run, binary in (("Handrail", run_handrail, args.handrail), ("gitleaks", run_gitleaks, args.gitleaks)):
        before = children_cpu()
        reported = run(binary, files)
        print(f"{name:10}{score(files, reported)}  CPU {children_cpu() - before:.2f} s")


if __name__ == "__main__":
    main()
