"""Cuts text into the vocabulary's entries, as shared/detect/harm/internal/world/words.go does."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache

LONGEST = 24  # letters in an entry
MIN_SEGMENT, MAX_SEGMENT = 4, 32  # entries

_SPELLING = str.maketrans(
    dict(zip("أإآةىё\u0901«»“”„「」？؟！。।", 'اااهيе\u0902"""""""??!..'))
    | {"ß": "ss"}
    | dict.fromkeys(map(chr, (*range(0x300, 0x370), *range(0x64B, 0x653), 0x640, 0x93C)), "")
)
_ENDINGS = ".!?\n"


def spelt(text: str) -> str:
    """Return folded text with one spelling for letters and marks that have several."""
    return text.translate(_SPELLING)


@cache
def _pattern() -> re.Pattern[str]:
    letters = "".join(chr(c) for c in range(0xC0, 0x3400) if unicodedata.category(chr(c))[0] in "LM")
    return re.compile(f'[a-z{letters}\u3400-\ud7a3]+|[.!?\n"]')


def split(folded: str) -> list[str]:
    """Return the runs of letters, and the marks that matter."""
    return _pattern().findall(spelt(folded))


def _shortest_part(letter: str) -> int:
    return 1 if letter >= "\u3040" else 3 if "\u0600" <= letter < "\u0980" else 5


class Reader:
    def __init__(self, ids: dict[str, int]) -> None:
        self.ids = ids
        self.parts = cache(self._parts)

    def segments(self, folded: str) -> Iterator[list[int]]:
        words, segment, i = split(folded), [], 0
        while i < len(words):
            word = words[i]
            if (pair := self.ids.get(" ".join(words[i : i + 2])) if i + 1 < len(words) else None) is not None:
                found, i = [pair], i + 2
            else:
                found, i = self.parts(word), i + 1
            for entry in found:
                segment.append(entry)
                if len(segment) == MAX_SEGMENT:
                    yield segment
                    segment = []
            if word in _ENDINGS and len(segment) >= MIN_SEGMENT:
                yield segment
                segment = []
        if segment:
            yield segment

    def _parts(self, word: str) -> list[int]:
        """Return the longest entry at each place in a word. This finds stems, and words in scripts without spaces."""
        found, start = [], 0
        while start < len(word):
            for end in range(min(len(word), start + LONGEST), start, -1):
                if word[start:end] in self.ids and end - start >= min(len(word), _shortest_part(word[start])):
                    found.append(self.ids[word[start:end]])
                    start = end
                    break
            else:
                start += 1
        return found
