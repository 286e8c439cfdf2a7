package pii

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/detect/internal/structure"
	"handrail/shared/detect/names"
	"handrail/shared/guardrail"
)

// A reply is a text whose field's name is the question that it answers.
type reply struct {
	asked   cue.Kinds
	answers []structure.Answer
	names   []guardrail.Finding
	numbers []int // the start of each word that the question is a cue for
}

// readReply returns nil if the question asks for nothing.
func readReply(question, text string) *reply {
	r := &reply{asked: structure.Asked(question)}
	if len(r.asked) == 0 {
		return nil
	}
	if r.asked.Has(cue.Owner(postcode)) {
		r.asked = append(r.asked, postcode)
	}
	r.answers = slices.DeleteFunc(structure.Answers(text, r.asked),
		func(a structure.Answer) bool { return a.About.Has(cue.OtherNumber) })
	bare := true // so far, the reply is only a list of answers
	for _, a := range r.answers {
		bare = r.readNumbers(text, r.readName(text, a, bare), a.End) && bare
	}
	// What else was asked for must not count against the personal types.
	r.asked = slices.DeleteFunc(r.asked, func(kind string) bool {
		return kind == cue.OtherNumber ||
			kind == cue.Version
	})
	return r
}

// readName reads the name that an answer starts with, if one was asked for, and returns where the rest starts.
func (r *reply) readName(text string, a structure.Answer, bare bool) int {
	if !r.asked.Has(person) && !r.asked.Has(cue.Name) {
		return a.Start
	}
	evidence := names.OftenPerson
	if bare && r.asked.Has(person) {
		evidence = names.Person
	}
	// The name may end in a word that passed for a wrapper, as "Minh Le" does.
	found := shifted(names.InValue(text[a.Start:min(len(text), a.Start+longestField)], evidence), a.Start)
	if len(found) == 0 {
		return a.Start
	}
	end := found[0].End
	if rest := text[end:max(end, a.End)]; rest != "" && ascii.CountDigits(rest) == 0 &&
		!strings.Contains(text[a.Start:end], " ") {
		return a.Start // only the first word of a sentence
	}
	r.names = append(r.names, found[0])
	return end
}

// readNumbers notes the words of text[from:to] and reports true, if they are only numbers and dates.
func (r *reply) readNumbers(text string, from, to int) bool {
	var starts []int
	for from < to {
		from = ascii.Skip(text, from, func(c byte) bool { return c == ' ' })
		end := ascii.Skip(text[:to], from, func(c byte) bool { return c != ' ' })
		word := strings.TrimRight(text[from:max(from, end)], ".!")
		if ascii.CountDigits(word) == 0 && !isMonth(word) && !isShortCapitals(word) && !isFiller(word) &&
			!slices.ContainsFunc(cue.Whole(word), r.asked.Has) {
			return false
		}
		starts, from = append(starts, from), end+1
	}
	r.numbers = append(r.numbers, starts...)
	return true
}

// answersAt reports whether the question is a cue for the number at start. It may be called on nil.
func (r *reply) answersAt(start int) bool { return r != nil && slices.Contains(r.numbers, start) }

// findAnswers reports the answers that are not numbers. It runs last, to leave out those that are.
func (s *scan) findAnswers() {
	if s.reply == nil {
		return
	}
	asked := s.reply.asked
	for i, a := range s.reply.answers {
		value := strings.TrimRight(s.text[a.Start:a.End], "!")
		switch {
		case asked.Has(address) && s.addressAt(i):
		case s.isFound(a.Start, a.End):
		case asked.Has(ssn) && len(value) == 4 && isNumeric(value): // the last four digits
			s.report(ssn, a.Start, a.Start+len(value), likely)
		case asked.Has(username) && valueEnd(value, 0) == len(value) &&
			isUsername(value, i == 0 && (len(s.reply.answers) == 1 || asked.Has(password))):
			s.report(username, a.Start, a.Start+len(value), likely)
		}
	}
	s.found = append(s.found, s.reply.names...)
}

// isFound reports whether text[start:end] holds a finding that could not be part of an address.
func (s *scan) isFound(start, end int) bool {
	return slices.ContainsFunc(s.found, func(f guardrail.Finding) bool {
		return f.Start < end && start < f.End &&
			f.Type != postcode
	})
}

// addressAt reports the address that starts with answer i, and goes on over its town and postcode.
func (s *scan) addressAt(i int) bool {
	const mostWords, mostInTown = 9, 4
	first := s.reply.answers[i]
	words := cue.Words(nil, s.text[first.Start:first.End])
	if len(words) < 2 || len(words) > mostWords || s.isFound(first.Start, first.End) || !isStreet(words) {
		return false
	}
	end := first.End
	for _, a := range s.reply.answers[i+1:] {
		if strings.Trim(s.text[end:a.Start], ", \n") != "" || strings.Count(s.text[a.Start:a.End], " ") >= mostInTown ||
			s.isFound(a.Start, a.End) {
			break
		}
		end = a.End
	}
	s.report(address, first.Start, end, likely)
	return true
}

// isStreet takes words that have a street's word, or a house number at one end and nothing that counts or orders.
func isStreet(words []string) bool {
	const longestHouseNumber = 5
	isNumber := func(word string) bool { return ascii.IsDigit(word[0]) && len(word) <= longestHouseNumber }
	has := func(kind string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return cue.Of(word).Has(kind) })
	}
	first, last := words[0], words[len(words)-1]
	if isNumber(first) || isNumber(last) && len(words) <= 4 {
		counts := has(cue.OtherNumber) || has(cue.Request) || has(cue.Unit) || strings.HasSuffix(last, "s")
		return has(cue.Street) || !counts && !isNumeric(strings.Join(words, ""))
	}
	return len(words) <= 3 && (cue.Of(last).Has(cue.Street) || cue.Of(first).Has(cue.Street))
}
