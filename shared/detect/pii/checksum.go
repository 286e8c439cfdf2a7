package pii

import (
	"strings"

	"handrail/internal/ascii"
)

// The checks in this package take an id in compact form: upper case, with no
// separators, and already known to fit one of its rule's layouts.

// number reads a few decimal digits.
func number(digits string) int {
	n := 0
	for i := range len(digits) {
		n = n*10 + digit(digits, i)
	}
	return n
}

func digit(id string, i int) int { return int(id[i] - '0') }

func lastDigit(id string) int { return digit(id, len(id)-1) }

// weighted sums the leading digits of id, each times its weight.
func weighted(id string, weights ...int) int {
	sum := 0
	for i, weight := range weights {
		sum += digit(id, i) * weight
	}
	return sum
}

func luhn(id string) bool {
	sum := 0
	for i := range len(id) {
		d := digit(id, len(id)-1-i)
		if i%2 == 1 {
			d = d*2%10 + d/5
		}
		sum += d
	}
	return sum%10 == 0
}

// mod97 continues an ISO 7064 remainder over id, in which A is 10 and Z is 35.
func mod97(remainder int, id string) int {
	for i := range len(id) {
		if ascii.IsDigit(id[i]) {
			remainder = (remainder*10 + digit(id, i)) % 97
		} else {
			remainder = (remainder*100 + int(id[i]-'A') + 10) % 97
		}
	}
	return remainder
}

// mod11of10 is ISO 7064 MOD 11,10.
func mod11of10(id string) bool {
	product := 10
	for i := range len(id) - 1 {
		product = ((digit(id, i)+product-1)%10 + 1) * 2 % 11
	}
	return (11-product)%10 == lastDigit(id)
}

func verhoeff(id string) bool {
	const permutation = "1576283094"
	check := 0
	for i := range len(id) {
		d := digit(id, len(id)-1-i)
		for range i % 8 {
			d = digit(permutation, d)
		}
		// Multiply in the dihedral group of order ten.
		turn := check + d
		if check >= 5 {
			turn = check - d + 10
		}
		check = turn%5 + (check/5^d/5)*5
	}
	return check == 0
}

func isDayAndMonth(day, month int) bool { return day >= 1 && day <= 31 && month >= 1 && month <= 12 }

func isOneDigitRepeated(id string) bool { return strings.Count(id, id[:1]) == len(id) }
