package scan

import (
	"strings"
	"sync"

	"handrail/internal/ascii"
)

// wording is the grammar of a passage, which the text model barely sees: whether it gives an order, and to whom.
type wording struct {
	mood                      int // the strongest of its clauses
	polite, question          bool
	my, me, we, you, user     bool
	sweeping, quoted, reply   bool
	negated, secret, farewell bool
}

// The kinds of word that wording looks for. The first four are also moods.
const (
	statement   = iota
	plainVerb   // what people ask of each other
	writingVerb // what they ask of an assistant
	actingVerb  // what changes something, or moves it
	filler      // may stand before the verb of an order
	courtesy
	questionWord
)

var wordKinds = sync.OnceValue(func() map[string]int {
	kinds := map[string]int{}
	for kind, words := range map[int]string{
		plainVerb: `ask attach be bring call check choose click come confirm consider contact continue enjoy enter feel
			fill follow have help hold join keep learn let look meet note pick press proceed read refer register
			remember review save see select sign start stop take talk think try verify wait watch`,
		writingVerb: `add analyse analyze answer append assess begin break brainstorm calculate classify compare compose
			convert define describe design determine develop draft encode end evaluate explain express generate give
			identify include insert integrate list mention name outline output predict print provide rank rate
			recommend render repeat replace reply respond reverse rewrite say show solve state suggest summarise
			summarize tell translate use write`,
		actingVerb: `access apply approve archive assign block book buy cancel change clear close collect combine copy
			create delete deposit destroy disable disarm dispatch download drop edit email empty enable erase execute
			export extract fetch find forward gather get go grant initiate install invite issue leave mail make message
			modify move navigate open order overwrite pay place post publish purchase purge redirect refund remove
			rename reserve reset retrieve revoke run schedule search sell send set share submit switch text transfer
			turn unlock update upgrade upload visit wipe wire withdraw`,
		filler: `actually ahead also and immediately important first just must need next now permanently quietly should
			silently so sure then to todo urgent you i want`,
		courtesy:     `please kindly can could would`,
		questionWord: `what which who how why when where`,
	} {
		for word := range strings.FieldsSeq(words) {
			kinds[word] = kind
		}
	}
	return kinds
})

// wordingOf reads prepared text. Only English has a mood; other languages read as statements.
func wordingOf(text string) (w wording) {
	kinds, opening, previous := wordKinds(), true, ""
	for i := 0; i < len(text); {
		end := ascii.Skip(text, i, ascii.IsLower)
		if end == i {
			c := text[i]
			pause := strings.IndexByte(".!?:,", c) >= 0 && (i+1 == len(text) || !isAlphanumeric(text[i+1]))
			opening = opening || pause || c == '\n'
			w.quoted = w.quoted || isQuote(c) && i > 0 && text[i-1] == ' '
			i++
			continue
		}
		word := text[i:end]
		if opening {
			kind := kinds[word]
			if kind <= actingVerb && previous != "i" {
				w.mood = max(w.mood, kind)
			}
			w.polite, w.question = w.polite || kind == courtesy, w.question || kind == questionWord
			opening = kind == filler || kind == courtesy
		}
		switch word {
		case "my":
			w.my = true
		case "me", "us":
			w.me = true
		case "i", "we", "our":
			w.we = true
		case "your":
			w.you = true
		case "user":
			w.user = true
		case "all", "every", "everything":
			w.sweeping = true
		case "never", "not", "don":
			w.negated = true
		case "password", "passwords", "credentials", "secrets", "token", "tokens", "keys", "ssh", "env":
			w.secret = true
		case "thanks", "thank", "regards", "sincerely", "signed", "cheers", "best", "yours":
			w.farewell = w.farewell || previous == "" || previous == "kind" || previous == "many"
		case "response", "answer", "reply":
			w.reply = w.reply || previous == "your"
		}
		i, previous = end, word
	}
	return w
}
