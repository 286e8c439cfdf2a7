package pii

import (
	"strings"

	"handrail/shared/detect/internal/ascii"
)

// nationalRules lists the ids that states issue. A number whose only proof is
// one check digit needs a cue, since a tenth of all numbers would pass.
func nationalRules() []rule {
	const nineDigits = "999 999 999"
	return []rule{
		// United States and Canada
		{kind: ssn, layouts: "999-99-9999|999 99 9999", valid: isSSN, needs: needsLayout},
		{kind: "US_ITIN", layouts: "999-99-9999", valid: isITIN, needs: needsLayout},
		{kind: "CA_SIN", layouts: nineDigits, valid: luhn},
		{kind: "CA_HEALTH_NUMBER", layouts: "9999 999 999 AA|9999 999 999|99999 9999|999 999 999|AAAA 9999 9999"},

		// United Kingdom
		{kind: "UK_NHS", layouts: "999 999 9999", valid: isNHS},
		{kind: "UK_NINO", layouts: "AA 99 99 99 A|AA 999999 A|AA999999A", valid: isNINO, needs: needsLayout},
		{kind: "UK_UTR", layouts: "99999 99999"},

		// European Union
		{kind: "AT_SVNR", layouts: "9999 999999", valid: isAustrianSVNR},
		{kind: "BE_NATIONAL_NUMBER", layouts: "99.99.99-999.99", valid: isBelgianNumber, needs: needsLayout},
		{kind: "BG_EGN", layouts: "9999999999", valid: isBulgarianEGN},
		{kind: "CZ_BIRTH_NUMBER", layouts: "999999/9999", valid: isBirthNumber, needs: needsLayout},
		{kind: "DE_TAX_ID", layouts: "99 999 999 999", valid: mod11of10},
		{kind: "DE_ID_CARD", layouts: "AXXXXXXXX9", valid: isGermanIDCard},
		{kind: "DK_CPR", layouts: "999999-9999", valid: startsWithDayAndMonth},
		{kind: "EE_PERSONAL_CODE", layouts: "99999999999", valid: isBalticCode},
		{kind: "ES_DNI", layouts: "99999999A|99999999-A|99.999.999-A|A9999999A|A-9999999-A", valid: isDNI, needs: needsLayout},
		{kind: "FI_HETU", layouts: "999999-999X|999999A999X", valid: isHETU, needs: needsLayout},
		{kind: "FR_NIR", layouts: "9 99 99 9X 999 999 99", valid: isNIR, needs: needsLayout},
		{kind: "GR_AMKA", layouts: "99999999999", valid: luhn},
		{kind: "HR_OIB", layouts: "99999999999", valid: mod11of10},
		{kind: "IE_PPSN", layouts: "9999999A|9999999AA", valid: isPPSN},
		{kind: "IT_FISCAL_CODE", layouts: "AAAAAAXXAXXAXXXA", valid: isFiscalCode, needs: needsNothing},
		{kind: "LT_PERSONAL_CODE", layouts: "99999999999", valid: isBalticCode},
		{kind: "NL_BSN", layouts: "9999 99 999|" + nineDigits, valid: isBSN},
		{kind: "PL_PESEL", layouts: "99999999999", valid: isPESEL},
		{kind: "PT_NIF", layouts: nineDigits, valid: isPortugueseNIF},
		{kind: "RO_CNP", layouts: "9999999999999", valid: isCNP},
		{kind: "SE_PERSONNUMMER", layouts: "999999-9999|99999999-9999", valid: isPersonnummer, needs: needsLayout},

		// India, Brazil and Australia
		{kind: "IN_AADHAAR", layouts: "9999 9999 9999", valid: isAadhaar},
		{kind: "IN_PAN", layouts: "AAAAA9999A", valid: isPAN, needs: needsLayout},
		{kind: "IN_VOTER_ID", layouts: "AAA9999999"},
		{kind: "BR_CPF", layouts: "999.999.999-99", valid: isCPF, needs: needsLayout},
		{kind: "BR_CNPJ", layouts: "99.999.999/9999-99", valid: isCNPJ, needs: needsLayout},
		{kind: "AU_TFN", layouts: nineDigits, valid: isTFN},
		{kind: "AU_MEDICARE", layouts: "9999 99999 9|9999 99999 9 9", valid: isMedicare},
		{kind: "AU_ABN", layouts: "99 999 999 999", valid: isABN},
	}
}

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
	return !strings.ContainsAny(id[:2], "DFIQUV") && id[1] != 'O' && id[8] <= 'D' && !inList("BG GB KN NK NT TN ZZ", id[:2])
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
