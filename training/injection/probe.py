"""Reads texts with the checks' own Go code."""

import json
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from training.injection.rows import Row
from training.inputs import REPOSITORY


def run(mode: str, folder: Path, rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Return the probe command's answer for each row, given the weights in folder."""
    asked = ({"text": row.text, "field": row.field, "planted": row.passage or (0, 1 << 30)} for row in rows)
    lines = "".join(json.dumps(question) + "\n" for question in asked).encode()
    command = ["go", "run", "-trimpath", "./shared/detect/injection/internal/probe", mode, str(folder)]
    done = subprocess.run(command, cwd=REPOSITORY, input=lines, stdout=subprocess.PIPE, check=True)
    return [json.loads(line) for line in done.stdout.split(b"\n")[:-1]]
