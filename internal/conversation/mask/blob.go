package mask

import (
	"strings"

	"handrail/internal/ascii"
)

// shortestBlob is the length from which a run of base64's alphabet is data, and no longer words or a path.
const shortestBlob = 200

func inBlob(c byte) bool { return ascii.IsAlnum(c) || strings.IndexByte("+/=_-", c) >= 0 }

// blobAround returns the run of base64's alphabet at i. knownEnd, the end of a blob already met, keeps the work linear.
func blobAround(text string, i, knownEnd int) (start, end int) {
	if i < knownEnd {
		return knownEnd - shortestBlob, knownEnd
	}
	for start = i; inBlob(ascii.At(text, start-1)); {
		start--
	}
	for end = i; inBlob(ascii.At(text, end)); {
		end++
	}
	return start, end
}

// InBlob reports whether a span lies in encoded data, which must keep its bytes.
func InBlob(text string, s Span) bool {
	const shortestEncoded = 24
	from := max(0, s.Start-shortestBlob)
	start, end := blobAround(text[from:min(len(text), s.End+shortestBlob)], s.Start-from, 0)
	start, end = start+from, end+from
	if end < s.End {
		return false
	}
	// A detector that decodes base64 reports the encoded run, and no personal data mixes cases and digits like that.
	run := text[start:end]
	encoded := len(run) >= shortestEncoded && run != strings.ToLower(run) && run != strings.ToUpper(run)
	return end-start >= shortestBlob || encoded && !s.Secret
}
