package stream

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"handrail/shared/detect/fold"
	"handrail/shared/plan"
)

const (
	byToken    = "token"
	bySentence = "sentence"
	byChunk    = "chunk_size"

	defaultChunkSize = 100
	// These keep the state bounded, whatever the text and the rule.
	longestSentence = 1 << 10
	longestWait     = 16 << 10
)

// interval decides when enough text has come for a step to check it.
type interval struct {
	unit  string
	chars int
}

func intervalOf(step *plan.Step) interval {
	i := interval{unit: step.Streaming.Interval, chars: cmp.Or(step.Streaming.ChunkSize, defaultChunkSize)}
	switch {
	case step.Streamer != nil && (i.unit == "" || i.unit == byToken || !step.Streaming.Enabled):
		i.unit = "" // a streamer knows best where to cut
	case step.Streamer == nil && (i.unit == "" || !step.Streaming.Enabled || step.Rewrites()):
		i.unit = bySentence // a rewrite cannot reach back, so a shorter piece could cut a value in two
	}
	return i
}

// cut returns how much of text is ready.
func (i interval) cut(text string) int {
	ready := 0
	switch i.unit {
	case byToken:
		ready = fold.LastBreak(text)
	case bySentence:
		if ready = lastSentenceEnd(text); len(text)-ready > longestSentence {
			ready = max(ready, fold.LastBreak(text))
		}
	case byChunk:
		if len(text) > longestWait || len(text) >= i.chars && utf8.RuneCountInString(text) >= i.chars {
			ready = fold.LastBreak(text)
		}
	default:
		return len(text)
	}
	if len(text)-ready > longestWait {
		return len(text)
	}
	return ready
}

// lastSentenceEnd returns the offset after the last whole sentence or line. A
// full stop counts only once a space follows, since it may be in a number or an address.
func lastSentenceEnd(text string) int {
	for end := len(text); end > 0; {
		r, size := utf8.DecodeLastRuneInString(text[:end])
		switch r {
		case '\n', '。', '！', '？':
			return end
		case ' ':
			last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text[:end-size], `"')]*”’»`))
			if strings.ContainsRune(".!?…؟।", last) {
				return end
			}
		}
		end -= size
	}
	return 0
}

// lastBytes returns the end of text, at most n bytes, from between two words if it can.
func lastBytes(text string, n int) string {
	if len(text) <= n {
		return text
	}
	text = text[len(text)-n:]
	if _, rest, found := strings.Cut(text, " "); found && rest != "" {
		return rest
	}
	return strings.ToValidUTF8(text, "")
}
