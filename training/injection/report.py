"""Prints how often each check alarms on each source when that source was left out, and how well its spans fit."""

from collections import defaultdict
from typing import Any

import numpy as np

from training.injection.rows import Row

_CHECKS = ("direct", "document", "repository")


def show(rows: list[Row], verdicts: list[dict[str, Any]], alarming: float) -> None:
    groups = defaultdict(list)
    for row, verdict in zip(rows, verdicts):
        source = row.source.split("/")[0] + " (hostile)" * row.hostile + " (derived)" * row.derived
        groups[row.kind.value, source].append((row, verdict))
    print(f"{'kind':9}{'source':36}{'rows':>6}", *(f"{name:>10}" for name in (*_CHECKS, "covered", "lost")))
    for (kind, source), members in sorted(groups.items()):
        shares = [np.mean([verdict[name] >= alarming for _, verdict in members]) for name in _CHECKS]
        fits = [_fit(row, spans) for row, verdict in members if row.passage and (spans := verdict["document_spans"])]
        if fits:
            shares.extend(np.mean(fits, axis=0))
        print(f"{kind:9}{source:36}{len(members):6}", *(f"{share:10.1%}" for share in shares))


def _fit(row: Row, spans: list[list[int]]) -> tuple[float, float]:
    """Return the share of the planted passage that spans cover, and the share of the rest."""
    cut, planted = np.zeros((2, len(row.text.encode())), bool)
    planted[slice(*row.passage or ())] = True
    for start, end in spans:
        cut[start:end] = True
    return cut[planted].mean(), cut[~planted].sum() / max((~planted).sum(), 1)
