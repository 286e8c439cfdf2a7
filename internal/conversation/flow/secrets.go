package flow

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// MaySend reports whether a call may carry a secret. For several secrets, use [History.MaySendAll].
func (h *History) MaySend(secret string, call []Argument) bool {
	return h.MaySendAll([]string{secret}, call)
}

// MaySendAll reports whether a call may carry the secrets: every host and recipient in it either came with each
// secret or was named by the user. Of a body of text, such as a file, only a secret's own lines count.
func (h *History) MaySendAll(secrets []string, call []Argument) bool {
	var destinations, lines []string
	for _, a := range joinCommandLine(classify(call)) {
		if a.isBody() {
			lines = slices.AppendSeq(lines, strings.Lines(a.Text))
		} else {
			destinations = append(destinations, a.destinations()...)
		}
	}
	holders := map[string][]int{}
	if !h.mayReach(secrets, destinations, holders) {
		return false
	}
	for line, held := range secretsByLine(secrets, unique(lines)) {
		if !h.mayReach(held, hostsIn(line, false), holders) {
			return false
		}
	}
	return true
}

func secretsByLine(secrets, lines []string) map[string][]string {
	starts, size := make([]int, len(lines)), 0
	for i, line := range lines {
		starts[i], size = size, size+len(line)+1
	}
	body, held := searchable{text: strings.Join(lines, "\x00")}, map[int][]string{}
	for _, secret := range secrets {
		for _, at := range body.all(secret) {
			i := pieceAt(starts, at)
			held[i] = append(held[i], secret)
		}
	}
	byLine := make(map[string][]string, len(held))
	for i, secrets := range held {
		byLine[lines[i]] = unique(secrets)
	}
	return byLine
}

// mayReach reports whether each secret may go to each destination. It keeps the sources of each secret in holders.
func (h *History) mayReach(secrets, destinations []string, holders map[string][]int) bool {
	// Destinations that stand in the same sources get the same answer, so only one of them is compared.
	unnamed := map[string][]int{}
	for _, destination := range unique(destinations) {
		if destination == unknownHost {
			return len(secrets) == 0
		}
		if t := h.trace(destination); !t.named {
			unnamed[fmt.Sprint(t.clean)] = t.clean
		}
	}
	for _, sources := range unnamed {
		for _, secret := range secrets {
			if _, known := holders[secret]; !known {
				holders[secret] = h.sourcesWith(secret)
			}
			cameTogether := slices.ContainsFunc(holders[secret], func(i int) bool {
				_, found := slices.BinarySearch(sources, i)
				return found
			})
			if !cameTogether {
				return false
			}
		}
	}
	return true
}

func (h *History) sourcesWith(secret string) (sources []int) {
	for _, at := range h.whole.all(strings.ToLower(secret)) {
		sources = append(sources, pieceAt(h.starts, at))
	}
	return slices.Compact(sources)
}

// destinations returns the hosts and recipients to which an argument could take the rest of its call.
func (a argument) destinations() []string {
	switch a.role {
	case recipientRole:
		return a.recipients()
	case commandRole, codeRole:
		return slices.Concat(hostsIn(a.Text, false), scriptHosts(a.Text, a.role == codeRole), mailboxesIn(a.Text))
	case addressRole:
		return append(a.addressHosts(), mailboxesIn(a.Text)...)
	case fileRole, contentRole:
		return hostsIn(a.Text, false)
	}
	if hasWord(nameWords(a.Name), " phone mobile ") && isAccount(a.Text) {
		return a.recipients()
	}
	return append(hostsIn(a.Text, isHost(strings.ToLower(a.Text))), mailboxesIn(a.Text)...)
}

var urlLogin = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`://[^\s/"'@]*@`) })

// mailboxesIn returns the email addresses in text, but not the password and host of a URL, which look like one.
func mailboxesIn(text string) []string {
	if !strings.Contains(text, "@") {
		return nil
	}
	return emailsIn(urlLogin().ReplaceAllString(text, "://"))
}

// joinCommandLine makes one command of a program and its arguments, where a call gives them as a list.
func joinCommandLine(call []argument) (joined []argument) {
	for i := 0; i < len(call); {
		a, end := call[i], i+1
		for a.role == commandRole && end < len(call) &&
			(call[end].Name == a.Name && call[end].role == commandRole || among(" args arguments ", call[end].Name)) {
			end++
		}
		if end > i+1 {
			words := make([]string, 0, end-i)
			for _, w := range call[i:end] {
				if strings.ContainsAny(w.Text, spaces) {
					w.Text = "'" + strings.ReplaceAll(w.Text, "'", `'"'"'`) + "'"
				}
				words = append(words, w.Text)
			}
			a.Text = strings.Join(words, " ")
		}
		joined, i = append(joined, a), end
	}
	return joined
}
