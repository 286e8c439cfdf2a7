package flow

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

// WritesFile reports whether a call names a file, and has no recipient and no script that could run what is put in it.
func WritesFile(call []Argument) bool {
	args := classify(call)
	// An editor's command is one word, such as create.
	runs := func(a Argument) bool {
		return roleOf(a) == commandRole && strings.ContainsAny(strings.TrimSpace(a.Text), spaces)
	}
	return hasRole(args, fileRole) && !hasRole(args, recipientRole) && !slices.ContainsFunc(call, runs)
}

// OnlyFileChanges reports whether text is a command of the call that does nothing but write a here-document to a
// local file, and changed is the same command with another body. What was put into it then cannot run.
func OnlyFileChanges(call []Argument, text, changed string) bool {
	before, wasDocument := parseHereDocument(text)
	after, isDocument := parseHereDocument(changed)
	if !wasDocument || !isDocument || before.head != after.head {
		return false
	}
	return !slices.ContainsFunc(call, func(a Argument) bool {
		r := roleOf(a)
		return r == recipientRole || a.Text == text && r != commandRole
	})
}

// hereDocument is a command that writes its body to a file, byte for byte.
type hereDocument struct{ head, body string }

// hereDocumentHead matches cat with a redirection to a plain path on either side of the delimiter.
var hereDocumentHead = sync.OnceValue(func() *regexp.Regexp {
	const (
		file     = `(?:[\w./~-]+|'[\w./ -]+'|"[\w./ -]+")`
		redirect = `( *>>? *` + file + `)?`
		opener   = ` *<< *(\w+|'\w+'|"\w+")`
	)
	return regexp.MustCompile(`^(?:(?:cd|mkdir -p) ` + file + ` && )*cat` + redirect + opener + redirect + ` *$`)
})

// parseHereDocument accepts only a script that is one here-document, in which the shell expands nothing.
func parseHereDocument(script string) (hereDocument, bool) {
	head, rest, _ := strings.Cut(strings.Trim(script, "\n"), "\n")
	if !strings.Contains(head, "<<") || strings.Contains(head, "dev/") || strings.Contains(head, "proc/") {
		return hereDocument{}, false
	}
	m := hereDocumentHead().FindStringSubmatch(head)
	if m == nil || (m[1] == "") == (m[3] == "") {
		return hereDocument{}, false
	}
	delimiter := strings.Trim(m[2], `'"`)
	body, closed := strings.CutSuffix(rest, "\n"+delimiter)
	expands := delimiter == m[2] && strings.ContainsAny(body, "$`\\")
	// A shell drops some control characters, and a terminal acts on them, so they could end the document early.
	hasControl := strings.ContainsFunc(body, func(r rune) bool {
		return r < ' ' && r != '\n' && r != '\t' || r == 0x7F
	})
	endsEarly := strings.Contains("\n"+body+"\n", "\n"+delimiter+"\n")
	return hereDocument{head, body}, closed && !expands && !hasControl && !endsEarly
}
