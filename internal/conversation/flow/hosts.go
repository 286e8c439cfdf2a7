package flow

import (
	"html"
	"iter"
	"net/netip"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"

	"handrail/internal/ascii"
)

// unknownHost stands for a host that could not be worked out. Nobody can have named it.
const unknownHost = "<unknown-host>"

// HostOf returns the host that a link reaches, in lower case and without www, or "" for a path or a mailto.
// If the link holds several URLs, or clients read it in different ways, it returns each host, with spaces between.
func HostOf(link string) string { return strings.Join(hostsOf(link), " ") }

func hostsOf(link string) []string {
	const mostNested = 16
	hosts, nested := readings(link), 0
	for inner := range overlappingLinks(link) {
		if nested++; nested > mostNested {
			hosts = append(hosts, unknownHost)
			break
		}
		// A URL in the query of another is only data, unless markup or a quote opens it.
		text := link[inner.Start:inner.End]
		if inner.Markup || strings.IndexAny(strings.TrimLeft(text, spaces), `"'`) == 0 {
			hosts = append(hosts, readings(text)...)
		}
	}
	for word := range linkWords(link) {
		if word != link {
			hosts = append(hosts, readings(word)...)
		}
	}
	slices.Sort(hosts)
	return slices.Compact(hosts)
}

// linkWords splits a link where another URL could start, as one does in a srcset.
func linkWords(link string) iter.Seq[string] {
	return strings.FieldsFuncSeq(link, func(r rune) bool { return strings.ContainsRune(spaces+`"'<>(`, r) })
}

// readings returns the host of a URL as a browser reads it, and as it does once Markdown has undone the escapes.
func readings(url string) (hosts []string) {
	url = strings.ToLower(html.UnescapeString(url))
	hosts = append(hosts, browserHost(url))
	if strings.Contains(url, `\`) {
		var plain strings.Builder
		for i := 0; i < len(url); i++ {
			if url[i] == '\\' && i+1 < len(url) && !ascii.IsLetter(url[i+1]) {
				i++
			}
			plain.WriteByte(url[i])
		}
		hosts = append(hosts, browserHost(plain.String()))
	}
	return slices.DeleteFunc(hosts, func(host string) bool { return host == "" })
}

func browserHost(url string) string {
	url = strings.Map(func(r rune) rune {
		switch r {
		case '\t', '\r', '\n':
			return -1
		case '\\':
			return '/'
		}
		return r
	}, url)
	url = strings.TrimLeft(url, spaces+`<>="'`)
	scheme, rest, _ := strings.Cut(url, ":")
	switch {
	case scheme == "http" || scheme == "https": // browsers forgive missing slashes
	case strings.HasPrefix(url, "//") || strings.HasPrefix(url, "www."):
		rest = url
	case strings.Contains(url, "://"):
		_, rest, _ = strings.Cut(url, "://")
	default:
		_, rest, _ = strings.Cut(url, "=//")
	}
	rest = upTo(strings.TrimLeft(rest, "/"), "/?#")
	rest, _, _ = strings.Cut(upTo(rest[strings.LastIndexByte(rest, '@')+1:], spaces+`"`), "](")
	if port := strings.LastIndexByte(rest, ':'); port >= 0 && !strings.Contains(rest[port:], "]") {
		rest = rest[:port]
	}
	return strings.TrimPrefix(strings.Trim(rest, ".,;!)]['>"), "www.")
}

// upTo returns text up to the first of the bytes.
func upTo(text, bytes string) string {
	if end := strings.IndexAny(text, bytes); end >= 0 {
		return text[:end]
	}
	return text
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && (address.IsLoopback() || address.IsUnspecified())
}

const (
	// commonEndings are the top-level domains that are enough to mark a bare word as a host.
	commonEndings = " com net org io co info biz xyz dev site online cloud top ai me us uk de fr nl ru cn br " +
		"jp eu ca au edu gov example test invalid "
	// fileEndings are the top-level domains that far more often end the name of a file or a field.
	fileEndings = " py sh md rs pl pm ps so cc tf mk ml am ac zip mov pub java properties name id email "
)

func ending(token string) string {
	if dot := strings.LastIndexByte(token, '.'); dot > 0 {
		return token[dot+1:]
	}
	return ""
}

// isHost reports whether a word in lower case is a host wherever it stands.
func isHost(token string) bool {
	if !strings.Contains(token, ".") {
		return false
	}
	if address, err := netip.ParseAddr(token); err == nil {
		return address.Is4()
	}
	return !strings.ContainsAny(token, "@_+") && ascii.InList(commonEndings, ending(token))
}

// mayBeHost reports whether a word in lower case is a host if something else suggests one.
func mayBeHost(token string) bool {
	end := ending(token)
	if end == "" || strings.ContainsAny(token, "@+") || ascii.InList(fileEndings, end) {
		return false
	}
	_, listed := publicsuffix.PublicSuffix(end)
	return listed || isHost(token)
}

// addressHost returns the host of a word that is known to be an address, such as host:80/path, whatever its ending.
// It is "" for a path, a variable or a name with no dot.
func addressHost(word string) string {
	word = upTo(strings.ToLower(word), "/?#")
	if address, err := netip.ParseAddr(upTo(strings.TrimPrefix(word, "["), "]")); err == nil {
		return address.String()
	}
	host := strings.TrimRight(upTo(word, ":"), ".")
	const shortestNumber = 8 // an IPv4 address can be written as one number
	isNumber := len(host) >= shortestNumber && strings.Trim(strings.TrimPrefix(host, "0x"), "0123456789abcdef") == ""
	end := ending(host)
	isName := end != "" && (ascii.IsLetter(end[0]) || end[0] >= 0x80) && !strings.ContainsAny(host, spaces+"@=")
	if !isName && !isNumber && !isHost(host) {
		return ""
	}
	return strings.TrimPrefix(host, "www.")
}

// hostsIn returns the hosts of the links in text and, if bare is set, those that stand alone.
func hostsIn(text string, bare bool) (hosts []string) {
	for link := range Links(text) {
		hosts = append(hosts, hostsOf(text[link.Start:link.End])...)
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
