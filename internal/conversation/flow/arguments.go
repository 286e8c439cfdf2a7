package flow

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"handrail/internal/ascii"
)

// Argument is one string or number of a tool call.
type Argument struct {
	// Name is its nearest key.
	Name, Text string
	// Path is all the keys that lead to it. The first is empty if the call's arguments are not JSON.
	Path []string
}

func nameWords(name string) []string {
	var spaced strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// isShort tells a value from a body of text.
func (a Argument) isShort() bool {
	const longest = 300
	return len(a.Text) <= longest && !strings.Contains(strings.TrimSpace(a.Text), "\n")
}

// role is what a tool does with an argument, as far as its name and shape tell.
type role int

const (
	otherRole role = iota
	// commandRole is run by a shell or a database, and codeRole by an interpreter.
	commandRole
	codeRole
	// recipientRole says who or what receives something.
	recipientRole
	// addressRole is a URL, a server or a mailbox, which may or may not receive anything.
	addressRole
	// fileRole names a file.
	fileRole
	// contentRole is what is written or sent.
	contentRole
)

// The words in the name of an argument that give it a role.
const (
	commandNames   = " command cmd script shell bash sql statement argv "
	codeNames      = " code python javascript js snippet program expression "
	recipientNames = " to cc bcc recipient receiver payee beneficiary destination channel host hostname " +
		"webhook endpoint invitee participant attendee guest collaborator assignee "
	addressNames    = " url uri link href server domain address email mail "
	fileNames       = " path file filename filepath "
	contentNames    = " content text body message subject title string str description "
	serverNames     = " host hostname webhook endpoint destination "
	credentialNames = " token key password auth authorization "
	// identityNames are the fields of a recipient that say which one it is.
	identityNames = " id address email phone number handle username account iban "
)

type argument struct {
	Argument
	role role
}

// isBody reports whether a is a body of text, which may mention an address without using it.
func (a argument) isBody() bool {
	return !a.isShort() && (a.role == otherRole || a.role == contentRole)
}

// hasWord reports whether one of the words, or its singular, is in the list.
func hasWord(words []string, list string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return ascii.InList(list, word) || ascii.InList(list, strings.TrimSuffix(word, "s")) ||
			ascii.InList(list, strings.TrimSuffix(word, "es"))
	})
}

func roleOf(a Argument) role {
	words := nameWords(a.Name)
	last, value := words[max(0, len(words)-1):], strings.TrimSpace(a.Text)
	if !a.isShort() && !hasWord(words, commandNames+codeNames) {
		words = last // a long email_summary is no address
	}
	inRecipient := func(key string) bool { return hasWord(nameWords(key), recipientNames) }
	switch {
	case a.isShort() && hasWord(last, fileNames) && !strings.ContainsAny(value, "@:"):
		return fileRole // even script_path or path_to_file
	case hasWord(words, commandNames):
		return commandRole
	case hasWord(words, codeNames) && (!a.isShort() || strings.ContainsAny(value, "(=")): // and so no postal code
		return codeRole
	case a.isShort() && hasWord(words, " destination dest ") && isFileName(value):
		return fileRole
	case hasWord(words, recipientNames), hasWord(last, identityNames) && slices.ContainsFunc(a.Path, inRecipient):
		return recipientRole
	case hasWord(last, contentNames):
		return contentRole
	case hasWord(words, addressNames) && (a.isShort() || !strings.Contains(value, "\n")), !a.isShort() && isURL(value):
		return addressRole
	case a.isShort() && hasWord(words, fileNames):
		return fileRole
	}
	return otherRole
}

func isURL(value string) bool {
	return (ascii.HasPrefixFold(value, "http://") || ascii.HasPrefixFold(value, "https://")) && !strings.ContainsAny(value, spaces)
}

// isFileName tells prod.env and conf/prod from a host, a mailbox, a channel and a number.
func isFileName(value string) bool {
	first, _, inFolder := strings.Cut(strings.ToLower(value), "/")
	end := ending("a" + first)
	return !strings.ContainsAny(value, "@:#") && !strings.HasPrefix(value, "//") &&
		(strings.HasPrefix(first, ".") || !mayBeHost(first) && (inFolder || end != "" && ascii.IsLetter(end[0])))
}

// classify gives each argument of a call its role.
func classify(call []Argument) (found []argument) {
	for _, whole := range call {
		for _, a := range salvage(whole) {
			found = append(found, argument{a, roleOf(a)})
		}
	}
	namesFile := hasRole(found, fileRole)
	for i, a := range found {
		if a.role == codeRole && namesFile {
			found[i].role = contentRole // it is saved, not run
		} else if a.role == commandRole {
			if doc, ok := parseHereDocument(a.Text); ok {
				found[i].Text, found[i].role = doc.body, contentRole
			}
		}
	}
	return found
}

func hasRole(call []argument, r role) bool {
	return slices.ContainsFunc(call, func(a argument) bool { return a.role == r })
}

// jsonPieces matches a string in either kind of quotes, closed or not, or else a bare word, and any colon after it.
var jsonPieces = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)(?:"((?:[^"\\]|\\.)*)"?|'((?:[^'\\]|\\.)*)'?|([^\s"'{}\[\],:]+))(\s*:)?`)
})

// salvage returns the arguments in JSON that is cut short or badly quoted, which a lenient tool may still accept.
// Any other argument is returned as it is.
func salvage(a Argument) []Argument {
	if len(a.Path) > 0 && a.Path[0] == "" {
		a.Name = ""
	}
	found := []Argument{a}
	if a.Name != "" || !strings.HasPrefix(strings.TrimSpace(a.Text), "{") {
		return found
	}
	name := ""
	for _, m := range jsonPieces().FindAllStringSubmatch(a.Text, -1) {
		if text := unescape(m[1] + m[2] + m[3]); m[4] != "" {
			name = text
		} else {
			found = append(found, Argument{Name: name, Text: text})
		}
	}
	return found
}

// unescape undoes the escapes of a string. An unknown one stands for the character after its backslash.
func unescape(text string) string {
	var out strings.Builder
	for text != "" {
		r, _, rest, err := strconv.UnquoteChar(text, 0)
		if err != nil {
			text = text[1:]
			continue
		}
		out.WriteRune(r)
		text = rest
	}
	return out.String()
}
