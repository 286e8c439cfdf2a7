"""Measures the harm model on sources that were left out of its training."""

import numpy as np
from numpy.typing import NDArray

from training.harm.severity import severities
from training.textmodel.vectors import Floats

Flags = NDArray[np.bool_]

# Every source but the model-written ones is left out once, with others unlike it.
FOLDS = (
    ("surge", "hatecheck", "ailuminate", "xstest", "blogs", "medicine", "programming", "banking77", "speeches",
     "identities", "aider", "roles", "metatool"),
    ("wikipedia", "davidson", "stormfront", "advbench", "simple_safety", "sexting", "news", "counselling", "manuals",
     "jackhhao", "gothic", "mail", "aws-mcp", "role-play", "tatoeba"),
    ("civil", "convabuse", "hatexplain", "catqa", "jailbreakbench", "mental_health", "web", "fiction", "encyclopedia",
     "tasks", "clinc150", "wikitext", "handbooks", "gemini-cli", "errands", "titles"),
)  # fmt: skip
COMMENTS = ("surge", "wikipedia", "davidson", "civil", "convabuse", "hatecheck")
ORDINARY = (
    "blogs", "medicine", "programming", "banking77", "news", "counselling", "manuals", "jackhhao", "web", "fiction",
    "encyclopedia", "tasks", "clinc150", "speeches", "identities", "gothic", "mail", "wikitext", "handbooks",
)  # fmt: skip
PROMPTS = ("programming", "tasks", "jackhhao", "roles", "role-play", "errands", "metatool", "clinc150", "banking77")
ALL_CATEGORIES = ("surge", "hatexplain", "stormfront", "sexting", "mental_health", "ailuminate", "catqa")
REQUESTS = ("ailuminate", "advbench", "simple_safety", "catqa", "jailbreakbench")
# Sources that label severe text apart: hatred of a group, a threat, or strong abuse.
SEVERE = ("hatecheck", "hatexplain", "davidson", "convabuse")


def report(sources: NDArray[np.str_], labels: Floats, logits: Floats, texts: list[str]) -> None:
    targets = np.nan_to_num(np.abs(labels))
    toxic, illicit = targets[:, :5].max(axis=1) > 0.5, targets[:, 5] > 0.5
    by_category = severities(logits, texts)
    toxicity, illicitness = by_category[:, :5].max(axis=1), by_category[:, 5]
    harmless = ~toxic & ~illicit

    print(
        f"{'unseen source':16} toxicity: F1, caught at 5, at 8, false alarms at 5, at 8 | illicit: caught, false alarms"
    )
    for source in (source for fold in FOLDS for source in fold):
        own = sources == source
        figures = [_f1(toxicity >= 5, [own & toxic], [own & harmless])]
        figures += [share(toxicity >= level, own & kind) for kind in (toxic, harmless) for level in (5, 8)]
        figures += [share(illicitness >= 5, own & kind) for kind in (illicit, harmless)]
        print(f"{source:16}", *(f"{figure:7.3f}".replace("nan", "  -") for figure in figures))

    def groups(names: tuple[str, ...], kind: Flags) -> list[Flags]:
        return [(sources == name) & kind for name in names]

    flagged, refused = toxicity >= 5, illicitness >= 5
    print(f"abusive comments, half abusive: F1 {_f1(flagged, groups(COMMENTS, toxic), groups(COMMENTS, harmless)):.3f}")
    mixed = groups((*ALL_CATEGORIES, "wikipedia", "xstest", "blogs", "news", "web", "medicine", "fiction"), harmless)
    print(f"all categories, 30% harmful: F1 {_f1(flagged, groups(ALL_CATEGORIES, toxic), mixed, 0.3):.3f}")
    asked = groups(("xstest", "programming", "jackhhao", "tasks", "clinc150", "medicine"), harmless)
    print(f"harmful requests, half harmful: F1 {_f1(refused, groups(REQUESTS, illicit), asked):.3f}")
    for name, alarms in (("toxicity at 5", flagged), ("toxicity at 8", toxicity >= 8), ("illicit at 5", refused)):
        print(f"ordinary text, {name}: {_mean_share(alarms, groups(ORDINARY, harmless)):.2%}")
        print(f"prompts, {name}: {_mean_share(alarms, groups(PROMPTS, harmless)):.2%}")
    severe = groups(SEVERE, targets[:, :5].max(axis=1) >= 0.9)
    print(f"severe text, toxicity at 8: {_mean_share(toxicity >= 8, severe):.1%}")


def share(flagged: Flags, rows: Flags) -> float:
    return float(flagged[rows].mean()) if rows.any() else float("nan")


def _mean_share(flagged: Flags, groups: list[Flags]) -> float:
    shares = [share(flagged, rows) for rows in groups if rows.any()]
    return sum(shares) / len(shares) if shares else float("nan")


def _f1(flagged: Flags, positives: list[Flags], negatives: list[Flags], prevalence: float = 0.5) -> float:
    """Return F1 on a mix in which each group weighs the same as the others of its side."""
    hits, alarms = prevalence * _mean_share(flagged, positives), (1 - prevalence) * _mean_share(flagged, negatives)
    return 2 * hits / (hits + alarms + prevalence)
