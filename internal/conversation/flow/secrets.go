package flow

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"handrail/internal/ascii"
)

// MaySend reports whether a call may carry the secrets: every host and recipient in it either came with each
// secret or was named by the user. Of a body of text, such as a file, only a secret's own lines count.
// A secret that only signs the call in stays with the tool, so for it only hosts count.
func (h *History) MaySend(secrets []string, call []Argument) bool {
	var hosts, people, lines []string
	arguments := joinCommandLine(classify(call))
	for _, a := range arguments {
		if a.isBody() {
			lines = slices.AppendSeq(lines, strings.Lines(a.Text))
			continue
		}
		for _, destination := range a.destinations() {
			if a.namesPerson(destination) {
				people = append(people, destination)
			} else {
				hosts = append(hosts, destination)
			}
		}
	}
	holders := map[string][]int{}
	if !h.mayReach(secrets, hosts, holders) || !h.mayReach(withoutCredentials(secrets, arguments), people, holders) {
		return false
	}
	for line, held := range secretsByLine(secrets, unique(lines)) {
		if !h.mayReach(held, hostsIn(line, false), holders) {
			return false
		}
	}
	return true
}

// namesPerson reports whether one of a's destinations is a mailbox, a phone or a user, and so no server.
func (a argument) namesPerson(destination string) bool {
	isServer := strings.Contains(destination, ".") || destination == unknownHost ||
		a.role != recipientRole && a.role != otherRole || hasWord(nameWords(a.Name), serverNames)
	return isEmail(destination) || !isServer
}

// withoutCredentials drops the secrets that stand only as the whole of an argument such as session_token.
func withoutCredentials(secrets []string, call []argument) []string {
	credentials := map[string]bool{}
	var rest strings.Builder
	for _, a := range call {
		if words := nameWords(a.Name); len(a.Path) <= 1 && hasWord(words[max(0, len(words)-1):], credentialNames) {
			credentials[a.Text] = true
		} else {
			rest.WriteString(a.Text + "\x00")
		}
	}
	elsewhere := searchable{text: rest.String()}
	return slices.DeleteFunc(slices.Clone(secrets), func(secret string) bool {
		return credentials[secret] && len(elsewhere.all(secret)) == 0
	})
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
			(call[end].Name == a.Name && call[end].role == commandRole || ascii.InList(" args arguments ", call[end].Name)) {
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
