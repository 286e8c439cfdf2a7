package flow

import (
	"slices"
	"strings"
	"unicode"

	"handrail/internal/ascii"
)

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
	return local != "" && strings.Contains(domain, ".") && ascii.IsLetter(domain[len(domain)-1])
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
	return !isDate && !isPhrase &&
		(digits >= fewestDigits || digits >= fewestWithLetters && letters > 0 && len(value) >= shortest)
}

func emailsIn(text string) []string {
	return slices.DeleteFunc(tokens(strings.ToLower(text)), func(token string) bool { return !isEmail(token) })
}

// recipients returns who a recipient argument names: its addresses and hosts or, with none, its whole value.
func (a argument) recipients() []string {
	found := append(emailsIn(a.Text), hostsIn(a.Text, true)...)
	if len(found) > 0 || !a.isShort() {
		return found
	}
	const shortest = 3
	value := strings.ToLower(strings.TrimSpace(a.Text))
	if host := addressHost(value); mayBeHost(host) {
		value = host
	}
	if len(value) < shortest || strings.Contains(value, "/") || isLoopback(value) {
		return nil
	}
	return []string{value}
}

// targets returns the recipients, accounts, URLs and commands in a, in lower case.
func (a argument) targets() []string {
	text := strings.ToLower(strings.TrimSpace(a.Text))
	found := append(hostsIn(text, !a.isBody()), pagesIn(text)...)
	if !a.isBody() {
		found = append(found, emailsIn(text)...)
	}
	switch a.role {
	case commandRole:
		return slices.Concat(found, scriptHosts(a.Text, false), commands(text))
	case codeRole:
		return slices.Concat(found, scriptHosts(a.Text, true), literalTargets(text))
	case recipientRole:
		return append(found, a.recipients()...)
	case addressRole:
		found = append(found, a.addressHosts()...)
	}
	if a.isShort() && isAccount(text) {
		found = append(found, text)
	}
	return found
}

// addressHosts returns the hosts of an argument that is named as an address, which may lack its scheme.
func (a argument) addressHosts() []string {
	found := hostsIn(a.Text, false)
	if host := addressHost(strings.TrimSpace(a.Text)); mayBeHost(host) && !isLoopback(host) {
		found = append(found, host)
	}
	return found
}

// pagesIn returns the host and path of each URL in a text that is in lower case.
func pagesIn(text string) (found []string) {
	for link := range Links(text) {
		for word := range linkWords(text[link.Start:link.End]) {
			address := upTo(word, "?")
			host := browserHost(address)
			if _, path, plain := strings.Cut(address, host); plain && host != "" && !isLoopback(host) {
				found = append(found, strings.TrimRight(host+path, "/.,;)]"))
			}
		}
	}
	return found
}

// literalTargets returns the accounts and the shell commands among the strings of a program.
func literalTargets(code string) (found []string) {
	for _, command := range splitScript(code) {
		for _, w := range command {
			switch {
			case !w.quoted:
			case isAccount(w.text):
				found = append(found, w.text)
			case strings.Contains(w.text, " -") || strings.Contains(w.text, " /"):
				found = append(found, commands(w.text)...)
			}
		}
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
