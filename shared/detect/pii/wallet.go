package pii

import (
	"crypto/sha256"
	"strings"

	"handrail/internal/ascii"
)

// isWallet takes the addresses of Ethereum, and of Bitcoin and the coins that copied its formats.
func isWallet(word string) bool {
	const shortest, longest = 26, 90
	switch {
	case len(word) < shortest || len(word) > longest:
		return false
	case strings.HasPrefix(word, "0x"):
		return len(word) == len("0x")+40 && ascii.Skip(word, 2, ascii.IsHex) == len(word) &&
			!strings.HasPrefix(word, "0x00000000")
	}
	return isBech32(word) || isBase58Check(word)
}

// isBase58Check decodes 25 bytes, of which the last four are a hash of the others.
func isBase58Check(word string) bool {
	const digits = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"
	var decoded [25]byte
	for i := range len(word) {
		carry := strings.IndexByte(digits, word[i])
		if carry < 0 {
			return false
		}
		for n := len(decoded) - 1; n >= 0; n-- {
			carry += int(decoded[n]) * len(digits)
			decoded[n], carry = byte(carry), carry>>8
		}
		if carry > 0 {
			return false
		}
	}
	once := sha256.Sum256(decoded[:21])
	twice := sha256.Sum256(once[:])
	return [4]byte(twice[:4]) == [4]byte(decoded[21:])
}

// isBech32 checks an address against BIP 173, or BIP 350 for the newer kind.
func isBech32(word string) bool {
	const digits, bech32m = "qpzry9x8gf2tvdw0s3jn54khce6mua7l", 0x2bc830a3
	coin, data, _ := strings.Cut(word, "1")
	if coin != "bc" && coin != "ltc" {
		return false
	}
	check := 1
	add := func(value int) {
		top := check >> 25
		check = check&0x1ffffff<<5 ^ value
		for i, generator := range [...]int{0x3b6a57b2, 0x26508e6d, 0x1ea119fa, 0x3d4233dd, 0x2a1462b3} {
			check ^= generator * (top >> i & 1)
		}
	}
	for i := range len(coin) {
		add(int(coin[i] >> 5))
	}
	add(0)
	for i := range len(coin) {
		add(int(coin[i] & 31))
	}
	for i := range len(data) {
		value := strings.IndexByte(digits, data[i])
		if value < 0 {
			return false
		}
		add(value)
	}
	return check == 1 || check == bech32m
}
