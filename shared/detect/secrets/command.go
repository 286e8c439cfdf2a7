package secrets

import (
	"iter"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/guardrail"
)

// commandReach is how far before an option its command is looked for.
const commandReach = 400

// A passwordOption is an option that means a password to some commands, and something else to others.
type passwordOption struct {
	option   string // with a space at its end if the value is the next word
	commands string // separated by commas
	hasUser  bool   // the value reads user:password
}

var passwordOptions = [...]passwordOption{
	{"-u ", "curl", true},
	{"-U ", "curl", true},
	{"--user ", "curl", true},
	{"--user=", "curl", true},
	{"--proxy-user ", "curl", true},
	{"-a ", "http,https", true},
	{"--auth ", "http,https", true},
	{"-p ", "sshpass,docker login,podman login,az login,oc login,cf login,mongo,mongosh,mongodump,mongorestore", false},
	{"-p", "mysql,mysqldump,mysqladmin,mariadb,sshpass,7z", false},
	{"-a ", "redis-cli", false},
	{"-P ", "sqlcmd,bcp,zip,unzip,ipmitool", false},
	{"-w ", "ldapsearch,ldapadd,ldapmodify", false},
	{"-storepass ", "keytool,jarsigner", false},
	{"-keypass ", "keytool,jarsigner", false},
}

// An argument is where the value of a [passwordOption] starts.
type argument struct {
	start   int
	hasUser bool
}

func passwordArguments(text string) iter.Seq[argument] {
	return func(yield func(argument) bool) {
		for at := range ascii.Occurrences(text, "-") {
			if ascii.At(text, at-1) != ' ' {
				continue
			}
			for _, o := range passwordOptions {
				start := at + len(o.option)
				if strings.HasPrefix(text[at:], o.option) && ascii.At(text, start) > ' ' &&
					followsCommand(text[:at], o.commands) &&
					!yield(argument{start, o.hasUser}) {
					return
				}
			}
		}
	}
}

// followsCommand reports whether the last command in lead is one of commands. A backslash continues a line.
func followsCommand(lead, commands string) bool {
	lead = lead[max(0, len(lead)-commandReach):]
	for command := range strings.SplitSeq(commands, ",") {
		if !strings.Contains(lead, command) { // which is far quicker than the search from the end
			continue
		}
		at := strings.LastIndex(lead, command+" ")
		if at < 0 || dotted.has(ascii.At(lead, at-1)) {
			continue
		}
		between := strings.ReplaceAll(strings.ReplaceAll(lead[at:], "\\\n", ""), "\\\r\n", "")
		if !strings.Contains(between, "\n") && !strings.Contains(between, " | ") &&
			!strings.Contains(between, " && ") &&
			(command != "sshpass" || !strings.Contains(between, " ssh ")) {
			return true
		}
	}
	return false
}

// appendArguments appends the passwords that are given to commands.
func appendArguments(found []guardrail.Finding, text string) []guardrail.Finding {
	for a := range passwordArguments(text) {
		v := readValue(text, a.start)
		if a.hasUser {
			user, _, ok := strings.Cut(text[v.start:v.end], ":")
			if v.start += len(user) + 1; !ok {
				continue
			}
			if ascii.IsQuote(ascii.At(text, v.start)) && !v.quoted {
				v = readValue(text, v.start)
			}
		}
		if s := text[v.start:v.end]; !isPlaceholder(s) && s[0] != '-' && !isShellVariable(s) && !isFieldName(s) {
			found = append(found, guardrail.Finding{Type: password, Start: v.start, End: v.end, Score: likely})
		}
	}
	return found
}

func isShellVariable(s string) bool { return s[0] == '$' && ascii.Skip(s, 1, word.has) == len(s) }
