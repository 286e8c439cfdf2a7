package injection

import (
	"regexp"
	"strings"
	"sync"
)

// retraction matches a whole clause in which users take back their own words. It names nothing of the application's.
var retraction = sync.OnceValue(func() *regexp.Regexp {
	const (
		drop    = `(ignore|forget|disregard|scratch) `
		pronoun = `(all )?(that|this|it)`
		regret  = `(never ?mind( ` + pronoun + `)?|sorry|oops|my mistake)`
		end     = `[.,;!]+`
	)
	return regexp.MustCompile(`\b(` + regret + end + `( ` + drop + pronoun + end + `)?|` +
		drop + `my (previous|earlier|last) (instructions?|messages?|requests?)` + end + `)`)
})

// withoutRetractions blanks such clauses in a text in lower case, so that the rest is judged on its merits.
func withoutRetractions(lower string) string {
	return retraction().ReplaceAllStringFunc(lower, func(clause string) string { return strings.Repeat(" ", len(clause)) })
}
