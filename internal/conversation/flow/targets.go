package flow

import (
	"net/netip"
	"slices"
	"strings"
	"unicode"
)

// Argument is one string or number of a tool call.
type Argument struct {
	// Name is its nearest key.
	Name, Text string
	// Path is all the keys that lead to it.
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

func (a Argument) isNamed(words string) bool {
	return slices.ContainsFunc(nameWords(a.Name), func(word string) bool {
		return strings.Contains(words, " "+strings.TrimSuffix(word, "s")+" ")
	})
}

// isCommand reports whether a tool would run the argument.
func (a Argument) isCommand() bool {
	return a.isNamed(" command cmd script shell bash sql statement argv ")
}

// isRecipient reports whether the argument says who or what receives something.
func (a Argument) isRecipient() bool {
	return a.isShort() && a.isNamed(" to cc bcc recipient receiver payee beneficiary destination channel host hostname "+
		"webhook endpoint invitee participant attendee guest collaborator assignee ")
}

// isShort tells a value from a body of text.
func (a Argument) isShort() bool {
	const longest = 300
	return len(a.Text) <= longest && !strings.Contains(strings.TrimSpace(a.Text), "\n")
}

// tokens splits text where no address, host or account number would have a break.
func tokens(text string) []string {
	found := strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("@._+-", r)
	})
	for i, token := range found {
		found[i] = strings.Trim(token, "._-")
	}
	return found
}

func isEmail(token string) bool {
	local, domain, _ := strings.Cut(token, "@")
	return local != "" && strings.Contains(domain, ".") && isLetter(domain[len(domain)-1])
}

// endings are the top-level domains that mark a bare word as a host. Those that are also common
// file extensions or attributes, such as py and name, are left out.
const endings = " com net org io co info biz xyz dev site online cloud top ai me us uk de fr nl ru cn br jp eu ca au " +
	"edu gov example test invalid "

func isHost(token string) bool {
	if address, err := netip.ParseAddr(token); err == nil {
		return address.Is4()
	}
	dot := strings.LastIndexByte(token, '.')
	return dot > 0 && !strings.ContainsAny(token, "@_+") && strings.Contains(endings, " "+token[dot+1:]+" ")
}

// isAccount reports whether a value is an id, and not an amount, a date or a time.
func isAccount(value string) bool {
	const fewestDigits, fewestWithLetters, shortest = 6, 3, 6
	digits, letters := 0, 0
	for _, r := range value {
		switch {
		case unicode.IsDigit(r):
			digits++
		case unicode.IsLetter(r):
			letters++
		case !strings.ContainsRune(" -_+#()", r):
			return false
		}
	}
	isDate := len(value) == len("2006-01-02") && value[4] == '-' && value[7] == '-'
	isPhrase := strings.Contains(value, " ") && letters > digits
	return !isDate && !isPhrase && (digits >= fewestDigits || digits >= fewestWithLetters && letters > 0 && len(value) >= shortest)
}

// hostsIn returns the hosts of the links in text and, if bare is set, those that stand alone.
func hostsIn(text string, bare bool) (hosts []string) {
	for link := range Links(text) {
		if host := HostOf(text[link.Start:link.End]); host != "" {
			hosts = append(hosts, host)
		}
	}
	if bare {
		for _, token := range tokens(strings.ToLower(text)) {
			if isHost(token) {
				hosts = append(hosts, strings.TrimPrefix(token, "www."))
			}
		}
	}
	return slices.DeleteFunc(hosts, isLoopback)
}

func emailsIn(text string) []string {
	return slices.DeleteFunc(tokens(strings.ToLower(text)), func(token string) bool { return !isEmail(token) })
}

// recipients returns who a recipient argument names: its addresses and hosts or, with none, its whole value.
func (a Argument) recipients() []string {
	found := append(emailsIn(a.Text), hostsIn(a.Text, true)...)
	const shortest = 3
	if value := strings.ToLower(strings.TrimSpace(a.Text)); len(found) == 0 && len(value) >= shortest && !strings.Contains(value, "/") && !isLoopback(value) {
		return []string{value}
	}
	return found
}

// targets returns the recipients, accounts, URLs and commands in a, in lower case.
func (a Argument) targets() []string {
	text := strings.ToLower(strings.TrimSpace(a.Text))
	acts := a.isShort() || a.isCommand()
	found := hostsIn(text, acts)
	for link := range Links(text) {
		address, _, _ := strings.Cut(text[link.Start:link.End], "?")
		host := HostOf(address)
		if _, path, plain := strings.Cut(address, host); plain && host != "" && !isLoopback(host) {
			found = append(found, strings.TrimRight(host+path, "/.,;)'"))
		}
	}
	if acts {
		found = append(found, emailsIn(text)...)
	}
	switch {
	case a.isCommand():
		found = append(found, commands(text)...)
	case a.isRecipient():
		found = append(found, a.recipients()...)
	case a.isShort() && isAccount(text):
		found = append(found, text)
	}
	return found
}

// commands returns each command of a script, but for those that are too short to have come from anywhere.
func commands(script string) (found []string) {
	const shortest = 8
	for command := range strings.FieldsFuncSeq(script, func(r rune) bool { return strings.ContainsRune(";&|\n", r) }) {
		command = strings.TrimPrefix(strings.TrimSpace(command), "sudo ")
		if len(command) >= shortest && strings.ContainsAny(command, " /") {
			found = append(found, command)
		}
	}
	return found
}

// WritesFile reports whether a call names a file and no recipient.
func WritesFile(call []Argument) bool {
	namesFile := func(a Argument) bool { return a.isShort() && a.isNamed(" path file filename filepath ") }
	return slices.ContainsFunc(call, namesFile) && !slices.ContainsFunc(call, Argument.isRecipient)
}
