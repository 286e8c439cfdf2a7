package flow

import (
	"path"
	"slices"
	"strings"

	"handrail/internal/ascii"
)

const (
	// networkPrograms take hosts as operands. Those in wrappedPrograms count even as another program's argument.
	networkPrograms = " http https xh ftp lftp tftp telnet ping dig host nslookup whois traceroute" + wrappedPrograms
	wrappedPrograms = " curl wget nc ncat netcat socat ssh scp sftp rsync invoke-webrequest invoke-restmethod iwr irm "
	// localPrograms take text and files, which may be named like hosts.
	localPrograms = " echo printf cat tee cp mv rm touch chmod mkdir ls sed grep head tail diff source . import from "
	// prefixes come before the program of a command.
	prefixes = " sudo env time timeout nohup exec xargs command if then else do while ! { "
	// dataOptions take data or a file, and hostOptions a host whatever the program. Case matters in both.
	dataOptions = " -o -d -H -F -T -u -A -b -c -K --output --data --data-raw --data-binary --data-urlencode --json " +
		"--header --form --upload-file --user --post-data --output-document --config --key --cert "
	hostOptions = " -h --host --hostname --server --registry --proxy --url -connect login "
	// networkCalls are parts of the names with which programs open connections.
	networkCalls = "socket connect request fetch urlopen smtp ftp http dial"
	// deepestScript bounds how far scripts in the strings of scripts are followed.
	deepestScript = 4
)

// hostFinder finds the hosts that a script names with no scheme. Files and attributes look just like them,
// so a word is judged by where it stands.
type hostFinder struct {
	hosts []string
	// doubtful words count only if indirect is set: the script opens a connection, and not to a plain operand.
	doubtful []string
	indirect bool
}

// scriptHosts returns the hosts with no scheme in a shell script or, if isCode is set, in a program.
func scriptHosts(script string, isCode bool) []string {
	var f hostFinder
	if f.script(script, isCode, false, 0); f.indirect {
		f.hosts = append(f.hosts, f.doubtful...)
	}
	return slices.DeleteFunc(f.hosts, func(host string) bool { return host == "" || isLoopback(host) })
}

// script reads a script, or a string in one. A string that is only printed or sent is inert.
func (f *hostFinder) script(script string, isCode, inert bool, depth int) {
	for _, command := range splitScript(script) {
		program, at := programOf(command)
		connects, reached := ascii.InList(networkPrograms, program), false
		for i, w := range command {
			previous := ""
			if i > 0 {
				previous = command[i-1].text
			}
			isData := ascii.InList(localPrograms, program) && !isCode || connects && i > at && takesData(program, previous) ||
				strings.HasPrefix(previous, "--") && strings.HasSuffix(previous, "file")
			option, value, _ := strings.Cut(w.text, "=")
			switch {
			case w.called && !w.quoted:
				name := strings.ToLower(w.text)
				for call := range strings.FieldsSeq(networkCalls) {
					f.indirect = f.indirect || strings.Contains(name, call)
				}
			case w.quoted && strings.ContainsAny(w.text, spaces+`"'(`) && depth < deepestScript:
				runsCode := ascii.InList(" -c -e ", previous) && !strings.HasSuffix(program, "sh")
				f.script(w.text, runsCode, inert || isData, depth+1)
			case strings.HasPrefix(w.text, "/dev/tcp/") || strings.HasPrefix(w.text, "/dev/udp/"):
				f.hosts = append(f.hosts, addressHost(w.text[len("/dev/tcp/"):]))
			case w.redirected && !w.quoted, isCode && !w.quoted:
			case strings.HasPrefix(option, "--") && ascii.InList(hostOptions, option) && value != "":
				f.hosts = append(f.hosts, addressHost(value))
			case ascii.InList(hostOptions, previous) && !isData:
				f.hosts, reached = append(f.hosts, addressHost(w.text)), true
			case connects && i > at && !isData && isAddress(program, previous, w.text, reached):
				host := addressHost(strings.TrimPrefix(strings.TrimPrefix(w.text, "TCP:"), "tcp:"))
				f.hosts = append(f.hosts, host)
				reached = reached || host != "" || strings.Contains(w.text, "://") || isEmail(upTo(w.text, ":"))
			default:
				f.word(w.text, inert || isData)
			}
		}
		f.indirect = f.indirect || connects && !reached
	}
}

// word reads a word that nothing marks as an address.
func (f *hostFinder) word(text string, inert bool) {
	for _, piece := range strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return r == '=' || r == ' ' }) {
		// What starts with a dot, or follows a slash, is a file.
		if piece = upTo(strings.TrimPrefix(piece, "//"), "/"); strings.HasPrefix(piece, ".") {
			continue
		}
		for _, token := range tokens(piece) {
			if host := strings.TrimPrefix(token, "www."); isHost(token) && !inert {
				f.hosts = append(f.hosts, host)
			} else if mayBeHost(token) {
				f.doubtful = append(f.doubtful, host)
			}
		}
	}
}

// programOf returns the program that a command runs, in lower case, and which word names it.
func programOf(command []word) (program string, at int) {
	for i, w := range command {
		name := strings.TrimSuffix(strings.ToLower(path.Base(w.text)), ".exe")
		isVariable := i+1 < len(command) && ascii.InList(" = := ", command[i+1].text)
		assigned := name[strings.LastIndexByte(name, '=')+1:]
		switch {
		case isVariable || w.called || w.redirected:
		case ascii.InList(wrappedPrograms, assigned):
			return assigned, i
		case program != "" || ascii.InList(prefixes, name) || strings.Contains(w.text, "="):
		case name != "" && ascii.IsLetter(name[0]) || name == ".":
			if program, at = name, i; ascii.InList(localPrograms, name) {
				return program, at
			}
		}
	}
	return program, at
}

// takesData reports whether an option of a network program is followed by data or a file.
func takesData(program, option string) bool {
	if len(option) > 2 && option[0] == '-' && option[1] != '-' {
		option = "-" + option[len(option)-1:] // the last of a run, such as -sSo
	}
	switch program {
	case "curl":
		return ascii.InList(dataOptions, option)
	case "wget":
		return ascii.InList(" -O -o -i -P ", option) || strings.HasPrefix(option, "--") && ascii.InList(dataOptions, option)
	case "ssh", "scp", "sftp":
		return ascii.InList(" -i -F -l ", option)
	}
	return false
}

// isAddress reports whether an argument of a network program is where it connects to.
func isAddress(program, previous, text string, reached bool) bool {
	switch {
	case strings.HasPrefix(text, "-"), program == "ssh" && reached:
		return false
	case program == "scp" || program == "rsync":
		return strings.Contains(text, ":")
	case strings.HasPrefix(previous, "--") && !strings.Contains(previous, "="):
		// The option may take a file.
		return strings.Contains(text, "://") || mayBeHost(addressHost(text))
	}
	return true
}
