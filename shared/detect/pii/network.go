package pii

import (
	"net/netip"
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/shared/detect/internal/cue"
)

func (s *scan) ipv4At(start int) candidate {
	end := start
	for octet := range 4 {
		if octet > 0 {
			if ascii.At(s.text, end) != '.' {
				return candidate{}
			}
			end++
		}
		from := end
		if end = ascii.SkipDigits(s.text, from); end == from || end-from > 3 {
			return candidate{}
		}
	}
	ip, err := netip.ParseAddr(s.text[start:end])
	if err != nil || ascii.IsAlnum(ascii.At(s.text, end)) || ascii.At(s.text, end) == '.' && ascii.IsDigit(ascii.At(s.text, end+1)) {
		return candidate{}
	}
	if distance, cued := s.cuesBefore(start).distance(cue.Version); cued && distance == 0 ||
		isVersion(s.text, start, end) {
		return candidate{ipAddress, end, doubtful}
	}
	return candidate{ipAddress, end, ipScore(ip)}
}

// isVersion recognises four dotted numbers that belong to a package or a product:
// pkg==4.10.0.84, Chrome/131.0.0.0, pkg-4.10.0.84.tar.gz.
func isVersion(text string, start, end int) bool {
	const reach = 40
	lead := text[max(0, start-reach):start]
	name := strings.TrimRight(lead, " =<>~!^")
	operator := strings.TrimSpace(lead[len(name):])
	name = name[strings.LastIndexAny(name, " \t\n\"'(")+1:]
	switch {
	case len(operator) == 2 && operator[1] == '=' || operator == "~>" || operator == "^":
		var buf [8]string
		return !slices.ContainsFunc(cue.Words(buf[:0], name), func(word string) bool {
			return ascii.InList("ip addr address host src dst source destination client server remote peer gateway", word)
		})
	case strings.HasSuffix(lead, "/"):
		return ascii.IsUpper(name[0]) && strings.Count(name, "/") == 1 && strings.ToUpper(name) != name ||
			!strings.HasSuffix(lead, "//") && strings.HasSuffix(text[:end], ".0.0") && ascii.At(text, end) != '/'
	case strings.HasSuffix(lead, "-") || strings.HasSuffix(lead, "_"):
		after := min(end+1, len(text))
		return ascii.InList("tar tgz zip whl jar gem nupkg deb rpm exe msi dist py2 py3",
			text[after:ascii.SkipAlnum(text, after)]) && text[end] > ' ' ||
			strings.HasPrefix(text[end:], "-cp3")
	}
	return false
}

// ipScore is low for addresses that are the same on every machine, and for masks.
func ipScore(ip netip.Addr) float64 {
	if ip.IsLoopback() || ip.IsUnspecified() || ip.Is4() && ip.As4()[0] == 255 {
		return doubtful
	}
	return certain
}

// colonAt examines the colon at i for an IPv6 address or a MAC address,
// and returns the index of the last byte that needs no more examining.
func (s *scan) colonAt(i int) int {
	const longestIPv6 = len("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255")
	text := s.text
	if i < s.done || !ascii.IsHex(ascii.At(text, i+1)) && ascii.At(text, i+1) != ':' {
		return i
	}
	start := i
	for i-start < 4 && ascii.IsHex(ascii.At(text, start-1)) {
		start--
	}
	if ascii.IsAlnum(ascii.At(text, start-1)) { // a label, as in "addr:fe80::1"
		start = i + 1
	}
	end, colons := start, 0
	for ; end-start <= longestIPv6 && (ascii.IsHex(ascii.At(text, end)) || ascii.At(text, end) == ':' || ascii.At(text, end) == '.'); end++ {
		if text[end] == ':' {
			colons++
		}
	}
	if end-start > longestIPv6 {
		return end - 1
	}
	value := strings.TrimRight(text[start:end], ".")
	if !strings.HasSuffix(value, "::") {
		value = strings.TrimSuffix(value, ":")
	}
	if end = start + len(value); colons < 2 || ascii.IsAlnum(ascii.At(text, end)) || ascii.At(text, start-1) == ':' && start <= i {
		return i
	}
	if isMAC(value, ':') {
		s.report(macAddress, start, end, certain)
	} else if score := ipv6Score(value, colons); score > 0 {
		s.report(ipAddress, start, end, score)
	} else {
		return i
	}
	s.done = end
	return end - 1
}

func ipv6Score(value string, colons int) float64 {
	if colons < 6 && !strings.Contains(value, "::") {
		return 0
	}
	ip, err := netip.ParseAddr(value)
	switch {
	case err != nil:
		return 0
	case ascii.CountDigits(value) == 0, len(value) < len("fe80::1"): // a::b and x[1::2] are code
		return doubtful
	}
	return ipScore(ip)
}

const macLength = len("00:00:5e:00:53:01")

func isMAC(value string, separator byte) bool {
	if len(value) != macLength {
		return false
	}
	for i := range len(value) {
		if i%3 == 2 && value[i] != separator || i%3 != 2 && !ascii.IsHex(value[i]) {
			return false
		}
	}
	return true
}

// findDashedMACs finds 00-00-5E-00-53-01, which need not hold a digit or colon.
func (s *scan) findDashedMACs() {
	for i := 2; i+macLength-2 <= len(s.text); i++ {
		next := strings.IndexByte(s.text[i:], '-')
		if next < 0 {
			return
		}
		i += next
		start, end := i-2, i-2+macLength
		if end <= len(s.text) && isMAC(s.text[start:end], '-') && !inDashedWord(ascii.At(s.text, start-1)) && !inDashedWord(ascii.At(s.text, end)) {
			s.report(macAddress, start, end, likely)
		}
	}
}

func inDashedWord(c byte) bool { return c == '-' || ascii.IsAlnum(c) }

func (s *scan) findUUIDs() {
	const layout = "XXXXXXXX-XXXX-XXXX-XXXX-XXXXXXXXXXXX"
	if !s.types[uuid] {
		return
	}
	for start, end := range ascii.LongRuns(s.text, len(layout),
		func(c byte) bool { return c == '-' || ascii.IsHex(c) }) {
		if fits, _ := (shape{&rule{}, layout}).fit(s.text, start); fits == end && end-start == len(layout) {
			s.report(uuid, start, end, certain)
		}
	}
}
