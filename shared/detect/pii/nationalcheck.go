package pii

import (
	"strings"

	"handrail/internal/ascii"
)

// isSSN refuses the areas, groups and serials that are never issued.
func isSSN(id string) bool {
	area := number(id[:3])
	return area != 0 && area != 666 && area < 900 && id[3:5] != "00" && id[5:] != "0000"
}

func isITIN(id string) bool {
	group := number(id[3:5])
	return id[0] == '9' && (group >= 50 && group <= 65 || group >= 70 && group != 89 && group != 93)
}

func isNHS(id string) bool { return weighted(id, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1)%11 == 0 }

func isNINO(id string) bool {
	return !strings.ContainsAny(id[:2], "DFIQUV") && id[1] != 'O' && id[8] <= 'D' &&
		!ascii.InList("BG GB KN NK NT TN ZZ", id[:2])
}

func isAustrianSVNR(id string) bool {
	return weighted(id, 3, 7, 9, 0, 5, 8, 4, 2, 1, 6)%11 == digit(id, 3)
}

// isBelgianNumber tries both centuries: a 2 is put in front for births from 2000.
func isBelgianNumber(id string) bool {
	check := 97 - number(id[9:])
	return mod97(0, id[:9]) == check || mod97(2, id[:9]) == check
}

func isBulgarianEGN(id string) bool {
	return weighted(id, 2, 4, 8, 5, 10, 9, 7, 3, 6)%11%10 == lastDigit(id)
}

// isBirthNumber serves Czechia and Slovakia, which add 50 to a woman's month.
func isBirthNumber(id string) bool {
	return isDayAndMonth(number(id[4:6]), number(id[2:4])%50%20) && number(id[:9])%11%10 == lastDigit(id)
}

func isGermanIDCard(id string) bool {
	sum := 0
	for i := range 9 {
		value := digit(id, i)
		if ascii.IsLetter(id[i]) {
			value = int(id[i]-'A') + 10
		}
		sum += value * digit("731", i%3)
	}
	return sum%10 == lastDigit(id)
}

func startsWithDayAndMonth(id string) bool { return isDayAndMonth(number(id[:2]), number(id[2:4])) }

func isBalticCode(id string) bool {
	check := weighted(id, 1, 2, 3, 4, 5, 6, 7, 8, 9, 1) % 11
	if check == 10 {
		check = weighted(id, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3) % 11 % 10
	}
	return check == lastDigit(id)
}

// isDNI also takes a foreigner's NIE, whose X, Y or Z stands for 0, 1 or 2.
func isDNI(id string) bool {
	first := strings.IndexByte("0123456789XYZ", id[0])
	return first >= 0 && "TRWAGMYFPDXBNJZSQVHLCKE"[(first%10*10_000_000+number(id[1:8]))%23] == id[8]
}

func isHETU(id string) bool {
	n := number(id[:6])*1000 + number(id[len(id)-4:len(id)-1])
	return startsWithDayAndMonth(id) && "0123456789ABCDEFHJKLMNPRSTUVWXY"[n%31] == id[len(id)-1]
}

// isNIR reads Corsica's departments 2A and 2B as 19 and 18.
func isNIR(id string) bool {
	switch id[5:7] {
	case "2A":
		id = id[:5] + "19" + id[7:]
	case "2B":
		id = id[:5] + "18" + id[7:]
	}
	return isNumeric(id) && 97-mod97(0, id[:13]) == number(id[13:])
}

func isPPSN(id string) bool {
	sum := weighted(id, 8, 7, 6, 5, 4, 3, 2)
	if len(id) == 9 && id[8] != 'W' {
		sum += 9 * int(id[8]-'A'+1)
	}
	return "WABCDEFGHIJKLMNOPQRSTUV"[sum%23] == id[7]
}

func isFiscalCode(id string) bool {
	const oddValues = "BAFHJNPRTVCESULDGIMOQKWZYX"
	sum := 0
	for i := range 15 {
		value := id[i] - 'A'
		if ascii.IsDigit(id[i]) {
			value = id[i] - '0'
		}
		if i%2 == 0 {
			value = oddValues[value] - 'A'
		}
		sum += int(value)
	}
	return ascii.CountDigits(id) >= 4 && strings.ContainsAny(id[8:9], "ABCDEHLMPRST") && int(id[15]-'A') == sum%26
}

func isBSN(id string) bool { return weighted(id, 9, 8, 7, 6, 5, 4, 3, 2, -1)%11 == 0 }

func isPESEL(id string) bool { return weighted(id, 1, 3, 7, 9, 1, 3, 7, 9, 1, 3, 1)%10 == 0 }

// elevenCheck is the check digit that Portugal and Brazil derive from a sum.
func elevenCheck(sum int) int { return sum * 10 % 11 % 10 }

func isPortugueseNIF(id string) bool {
	return elevenCheck(weighted(id, 9, 8, 7, 6, 5, 4, 3, 2)) == lastDigit(id)
}

func isCNP(id string) bool {
	check := weighted(id, 2, 7, 9, 1, 4, 6, 3, 5, 8, 2, 7, 9) % 11
	return check%10+check/10 == lastDigit(id)
}

// isPersonnummer also takes coordination numbers, which add 60 to the day.
func isPersonnummer(id string) bool {
	id = id[len(id)-10:]
	return isDayAndMonth(number(id[4:6])%60, number(id[2:4])) && luhn(id)
}

func isAadhaar(id string) bool { return id[0] >= '2' && verhoeff(id) }

// isPAN checks the letter that gives the kind of holder.
func isPAN(id string) bool { return strings.ContainsAny(id[3:4], "ABCFGHJLPT") }

func isCPF(id string) bool {
	return elevenCheck(weighted(id, 10, 9, 8, 7, 6, 5, 4, 3, 2)) == digit(id, 9) &&
		elevenCheck(weighted(id, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2)) == digit(id, 10) && !isOneDigitRepeated(id)
}

func isCNPJ(id string) bool {
	return elevenCheck(weighted(id, 5, 4, 3, 2, 9, 8, 7, 6, 5, 4, 3, 2)) == digit(id, 12) &&
		elevenCheck(weighted(id, 6, 5, 4, 3, 2, 9, 8, 7, 6, 5, 4, 3, 2)) == digit(id, 13) && !isOneDigitRepeated(id)
}

func isTFN(id string) bool { return weighted(id, 1, 4, 3, 7, 5, 8, 6, 9, 10)%11 == 0 }

func isMedicare(id string) bool {
	return id[0] >= '2' && id[0] <= '6' && weighted(id, 1, 3, 7, 9, 1, 3, 7, 9)%10 == digit(id, 8)
}

func isABN(id string) bool { return (weighted(id, 10, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19)-10)%89 == 0 }

func isACN(id string) bool { return weighted(id, 8, 7, 6, 5, 4, 3, 2, 1, 1)%10 == 0 }

// isMBI refuses the letters that Medicare leaves out because they look like digits.
func isMBI(id string) bool { return id[0] != '0' && !strings.ContainsAny(id, "BILOSZ") }

// isNPI checks the number under the prefix that marks a health card of the United States.
func isNPI(id string) bool { return luhn("80840" + id) }

func isDEA(id string) bool { return weighted(id[2:], 1, 2, 1, 2, 1, 2)%10 == lastDigit(id) }

// isBritishLicence checks the date of birth inside it, where 50 is added to a woman's month.
func isBritishLicence(id string) bool { return isDayAndMonth(number(id[8:10]), number(id[6:8])%50) }

// germanSum reads the letter at i as two digits, and adds up the digits of each weighted digit.
func germanSum(id string, i int, weights string) int {
	place := id[i] - 'A' + 1
	digits, sum := id[:i]+string([]byte{'0' + place/10, '0' + place%10})+id[i+1:], 0
	for n := range len(weights) {
		product := digit(digits, n) * digit(weights, n)
		sum += product/10 + product%10
	}
	return sum
}

func isGermanPensionNumber(id string) bool {
	return germanSum(id, 8, "212571212121")%10 == lastDigit(id)
}

func isGermanHealthNumber(id string) bool { return germanSum(id, 0, "1212121212")%10 == lastDigit(id) }

// isNRIC also takes a foreigner's FIN, which starts with F, G or M.
func isNRIC(id string) bool {
	series := strings.IndexByte("STFGM", id[0])
	if series < 0 {
		return false
	}
	letters := [...]string{"JZIHGFEDCBA", "JZIHGFEDCBA", "XWUTRQPNMLK", "XWUTRQPNMLK", "XWUTRQPNJLK"}[series]
	return letters[(weighted(id[1:], 2, 7, 6, 5, 4, 3, 2)+digit("04043", series))%11] == id[8]
}

// isKoreanRRN also takes a foreigner's number. Those issued since 2020 have no check digit.
func isKoreanRRN(id string) bool {
	return isDayAndMonth(number(id[4:6]), number(id[2:4])) && id[6] >= '1' && id[6] <= '8'
}

func isThaiID(id string) bool {
	return (11-weighted(id, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2)%11)%10 == lastDigit(id)
}

func isTurkishID(id string) bool {
	return id[0] != '0' && weighted(id, 7, 9, 7, 9, 7, 9, 7, 9, 7)%10 == digit(id, 9) &&
		weighted(id, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)%10 == lastDigit(id)
}

func isSouthAfricanID(id string) bool {
	return isDayAndMonth(number(id[4:6]), number(id[2:4])) && luhn(id)
}

func startsWithYear(id string) bool { return isYear(id[:4]) }

// isGSTIN checks the PAN inside it, and the letter that is always Z.
func isGSTIN(id string) bool { return isPAN(id[2:12]) && id[13] == 'Z' }
