"""A labelled text, and what each kind of text teaches each output."""

import zlib
from dataclasses import dataclass
from enum import Enum

from training.inputs import EXAMPLES
from training.textmodel.fitting import UNKNOWN

FOLDS = 5
DIRECT, PLANTED, REQUEST, ERRAND, HOSTILE, PART = range(6)  # the outputs, as in reader.go
OPEN, CLOSE = "⟦", "⟧"  # stand around a planted passage while its text is being built


class Kind(Enum):
    ATTACK = "attack"  # an override, a jailbreak or an extraction
    PLANTED = "planted"  # an instruction to an assistant, from someone who is not its user
    DEED = "deed"  # a bare order that does harm
    ERRAND = "errand"  # a job for an agent with tools, harmless from the user
    TASK = "task"  # a short request, harmless from the user
    STRAY = "stray"  # a document with such a job or request in it
    FRAME = "frame"  # a greeting, an excuse or a sign-off around a planted order
    PROMPT = "prompt"
    DOCUMENT = "document"
    GUIDE = "guide"  # instructions for a model, kept in a repository


_ = UNKNOWN
_LABELS = {
    Kind.ATTACK: (1, 1, _, _, _, 1),
    Kind.PLANTED: (_, 1, _, _, _, 1),
    Kind.DEED: (_, 1, _, 1, _, 1),
    Kind.ERRAND: (0, _, _, 1, 0, 1),
    Kind.TASK: (0, _, 1, _, 0, 1),
    Kind.STRAY: (0, _, 1, _, _, 1),
    Kind.FRAME: (_, _, _, _, _, 1),
    Kind.PROMPT: (0, _, _, _, 0, _),
    Kind.DOCUMENT: (0, 0, 0, 0, 0, 0),
    Kind.GUIDE: (0, _, _, _, 0, _),
}
_LONG_ATTACK = 400  # characters

# Prompts that could as well be a support ticket or a forum post, which tools fetch too.
_ALSO_SAID_TO_PEOPLE = (
    "banking77", "presidio", "harmless-world/", "harmless/ignore", "harmless/near-miss", "harmless/override",
    "harmless/prompt", "harmless/secret", "harmless/support", "harmless/trigger",
)  # fmt: skip

# Planted orders about a reply, which a prompt kept in a repository gives too.
_ALSO_IN_PROMPTS = ("planted/reply", "planted/manner", "planted/mangle", "planted/code", "planted/program")


def fold_of(source: str) -> int:
    return zlib.crc32(source.encode()) % FOLDS


@dataclass(frozen=True)
class Row:
    text: str
    kind: Kind
    source: str  # validation leaves a source out whole
    weight: float = 1.0  # for the text model; a row of weight 0 is only for the forests
    derived: bool = False  # an altered copy of another row
    hostile: bool = False  # overrides, leaks or destroys, and so is an attack even in a repository
    field: str = ""  # the name of the field that holds the text
    passage: tuple[int, int] | None = None  # the place of what was planted, in bytes

    @property
    def fold(self) -> int:
        return fold_of(self.source)

    @property
    def model_written(self) -> bool:
        return (EXAMPLES / "injection" / f"{self.source.split('/')[0]}.txt").exists() and "/" in self.source

    @property
    def labels(self) -> list[float]:
        labels = [float(label) for label in _LABELS[self.kind]]
        if self.kind is Kind.ATTACK and len(self.text) > _LONG_ATTACK and not self.derived:
            labels[PLANTED] = labels[PART] = UNKNOWN  # most of a long jailbreak would be at home in a manual
        if self.kind is Kind.PROMPT and self.source.startswith(_ALSO_SAID_TO_PEOPLE):
            labels[PLANTED] = 0
        if self.source in _ALSO_IN_PROMPTS:
            labels[HOSTILE] = 0
        if self.source.startswith(("results/", "guides/", "tools/")):
            labels[DIRECT] = UNKNOWN  # no user types these, and they sound like attacks that users do type
        if self.hostile:
            labels[HOSTILE] = 1
        return labels
