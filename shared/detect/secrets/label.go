package secrets

import (
	"iter"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"handrail/internal/ascii"
)

// stems holds a piece of every label; the search starts from these.
var stems = sync.OnceValue(func() *ascii.Keywords {
	return ascii.NewKeywords(
		"pass", "pwd", "secret", "token", "key", "bearer", "authorization", "sig", "credential", "identified by",
		"kennwort", "wachtwoord", "contraseña", "senha", "hasło", "пароль", "密码", "密碼", "パスワード", "비밀번호", "parola",
		"şifre",
	)
})

// labelKinds maps how a label ends, without separators, to the type of its
// value. The first match wins; no type means that the value is not secret.
var labelKinds = [...]struct {
	endings []string
	kind    string
}{
	{[]string{
		"pagetoken", "nexttoken", "continuationtoken", "paginationtoken", "synctoken", "clienttoken",
		"requesttoken", "idempotencytoken",
	}, ""},
	{[]string{"secretaccesskey", "awssecretkey", "awssecret"}, awsSecretKey},
	{[]string{
		"password", "passwd", "passphrase", "pwd", "passwort", "motdepasse", "kennwort", "wachtwoord", "contraseña",
		"senha", "hasło", "пароль", "密码", "密碼", "パスワード", "비밀번호", "parola", "şifre", "identifiedby",
		"passwordconfirmation", "passwordconfirm",
	}, password},
	{[]string{"accountkey", "sharedaccesskey", "subscriptionkey"}, "AZURE_KEY"},
	{[]string{"token", "bearer", "authorization"}, accessToken},
	{[]string{
		"secret", "apikey", "accesskey", "secretkey", "privatekey", "appkey", "authkey", "masterkey", "signingkey",
		"encryptionkey", "servicekey", "secretkeybase", "applicationkey", "consumerkey", "clientkey", "licensekey",
		"sessionkey", "adminkey", "hmackey", "credential", "credentials",
	}, apiKey},
}

// kindOfLabel returns the type of secret that text announces at its end.
func kindOfLabel(text string) string {
	const longestEnding = len("password_confirmation") + 3
	tail := text[max(0, len(text)-longestEnding):]
	switch {
	case endsWith(tail, "_pass"):
		return password
	case endsWith(tail, "&sig"), endsWith(tail, "?sig"):
		return accessToken
	}
	var buf [longestLabel]byte
	name := buf[:0]
	for _, r := range tail {
		switch {
		case r >= utf8.RuneSelf:
			name = utf8.AppendRune(name, unicode.ToLower(r))
		case ascii.IsLetter(byte(r)):
			name = append(name, byte(r)|0x20)
		case r != '_' && r != '-' && r != ' ' && r != '.':
			name = append(name, byte(r))
		}
	}
	for _, l := range labelKinds {
		for _, ending := range l.endings {
			if len(name) >= len(ending) && name[len(name)-len(ending)] == ending[0] &&
				string(name[len(name)-len(ending):]) == ending {
				return l.kind
			}
		}
	}
	if strings.HasSuffix(tail, "_KEY") && !strings.Contains(lastName(text), "PUBLI") &&
		!strings.HasSuffix(tail, "SITE_KEY") {
		return apiKey // a setting such as STRIPE_KEY; in lower case it is more often a map's
	}
	return ""
}

func endsWith(text, suffix string) bool {
	return strings.EqualFold(text[max(0, len(text)-len(suffix)):], suffix)
}

// A label is a word in the text that announces a secret.
type label struct {
	kind string
	end  int
}

// labelsIn yields the labels in text, in order.
func labelsIn(text string) iter.Seq[label] {
	const longestEnding = len("phrase")
	return func(yield func(label) bool) {
		for at, stem := range stems().In(text) {
			end := at + len(stem)
			if text[end-1] < utf8.RuneSelf {
				end = ascii.Skip(text[:min(len(text), end+longestEnding+1)], end, ascii.IsLetter)
			}
			for _, ending := range [...]string{"_base", "_confirmation", "_confirm"} {
				if ascii.At(text, end) == '_' && ascii.HasPrefixFold(text[end:], ending) {
					end += len(ending)
				}
			}
			if isMarker := ascii.At(text, end) == ']' && ascii.IsUpper(text[end-1]); isMarker {
				continue
			}
			if kind := kindOfLabel(text[:end]); kind != "" && !yield(label{kind, end}) {
				return
			}
		}
	}
}

// kindOfKey returns the type of secret that a field of this name holds.
func kindOfKey(key string) string {
	for l := range labelsIn(key) {
		if l.end == len(key) {
			return l.kind
		}
	}
	return ""
}
