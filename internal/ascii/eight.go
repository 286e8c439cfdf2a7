package ascii

// ones and highs have the lowest and the highest bit of each byte set.
const (
	ones  = 0x0101010101010101
	highs = 0x80 * ones
)

// Four returns the four bytes at s[i], the first lowest.
func Four(s string, i int) uint32 {
	s = s[i : i+4]
	return uint32(s[0]) | uint32(s[1])<<8 | uint32(s[2])<<16 | uint32(s[3])<<24
}

// Eight returns the eight bytes at s[i], the first lowest.
func Eight(s string, i int) uint64 {
	s = s[i : i+8]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// HasZero reports whether any of eight bytes is zero.
func HasZero(eight uint64) bool { return (eight-ones)&^eight&highs != 0 }

// LowerEight returns eight bytes in lower case, or false if one is not ASCII.
func LowerEight(eight uint64) (uint64, bool) {
	fromA, pastZ := eight+(0x80-'A')*ones, eight+(0x80-'Z'-1)*ones
	return eight | (fromA&^pastZ&highs)>>2, eight&highs == 0
}
