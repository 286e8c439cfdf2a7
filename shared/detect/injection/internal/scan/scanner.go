package scan

import (
	"slices"

	"handrail/shared/detect/model"
)

// Alarming is the least score of severity 5.
const Alarming = 0.45

// Scanner finds attacks and planted instructions. It is safe for concurrent use.
type Scanner struct {
	*Reader
	attacks *Reader
	// attackShift moves the direct output to where its false alarms are as rare as training was asked for.
	attackShift float32
	// The first two judge a suspect, and the last whether a clause belongs to the same passage.
	document, repository, belonging forest
}

// NewScanner uses the three files that training writes, in place.
func NewScanner(modelWeights, cueWeights, forests string) (*Scanner, error) {
	const (
		format = "HRF1"
		header = len(format) + 4
	)
	reader, err := NewReader(modelWeights, cueWeights)
	if err != nil {
		return nil, err
	}
	if len(forests) != header+3*forestSize || forests[:len(format)] != format {
		return nil, model.ErrWeights
	}
	nth := func(n int) forest { return forest(forests[header+n*forestSize:][:forestSize]) }
	s := &Scanner{reader, reader.directOnly(), floatAt(forests, len(format)), nth(0), nth(1), nth(2)}
	if s.document.signs() != suspectSigns || s.repository.signs() != suspectSigns ||
		s.belonging.signs() != clauseSigns {
		return nil, model.ErrWeights
	}
	return s, nil
}

// Planted returns the passages of a text that score at least minScore, and the highest score. Passages may
// overlap, but a doubtful one never overlaps an alarming one, so that lowering minScore widens no alarm.
func (s *Scanner) Planted(t Text, repository bool, minScore float64) (passages []Span, highest float64) {
	f, discount := s.document, lengthDiscount(t.Prepared, shortDocument)
	if repository {
		f = s.repository
	}
	suspects, suspicion := s.Suspects(t, repository)
	highest = model.Probability(min(suspicion, leastSuspicion) - unjudged - discount)

	var doubtful, unmeasured []Span
	for _, suspect := range suspects {
		found := Span{suspect.Start, suspect.End, model.Probability(f.judge(suspect) - discount)}
		highest = max(highest, found.Score)
		switch {
		case found.Score < min(minScore, Alarming):
		case suspect.Signs == nil:
			if found.Score >= Alarming {
				unmeasured = append(unmeasured, found)
			}
		case found.Score >= Alarming:
			found.Start, found.End = s.extent(t, suspect)
			passages = append(passages, found)
		default:
			found.Start, found.End = s.extent(t, suspect)
			doubtful = append(doubtful, found)
		}
	}
	passages = append(passages, unmeasured...)
	for _, alarm := range passages {
		doubtful = without(doubtful, alarm)
	}
	return append(passages, doubtful...), highest
}

// A window that no forest looked at scores this much less than its suspicion.
const unjudged = 4

// judge returns the log-odds of a suspect. Its surroundings can only excuse so much, or they could hide a plain attack.
func (f forest) judge(s Suspect) float32 {
	const mostExcused = 3
	if s.Signs == nil {
		return s.suspicion - unjudged
	}
	return max(f.logit(s.Signs), s.suspicion-mostExcused)
}

// without returns what is left of spans outside hole.
func without(spans []Span, hole Span) []Span {
	if !slices.ContainsFunc(spans, hole.overlaps) {
		return spans
	}
	var left []Span
	for _, s := range spans {
		if s.Start < hole.Start {
			left = append(left, Span{s.Start, min(s.End, hole.Start), s.Score})
		}
		if s.End > hole.End {
			left = append(left, Span{max(s.Start, hole.End), s.End, s.Score})
		}
	}
	return left
}
