package pii

import (
	"strings"

	"handrail/internal/ascii"
)

func financeRules() []rule {
	const cardLayouts = "9999 9999 9999 9999 999|9999 9999 9999 9999|9999 9999 9999 999|9999 999999 99999|9999 999999 9999|9999 9999 9999 9"
	return []rule{
		{kind: creditCard, layouts: cardLayouts, valid: isCard, needs: needsNothing},
		{kind: creditCard, match: digitsOf(17, 18), valid: isCard, needs: needsNothing},
		{kind: creditCard, layouts: cardLayouts + "|9999 9999 9999", valid: isUnlistedCard},
		{kind: cardCVV, layouts: "999|9999", adjacent: true},
		{kind: cardExpiry, match: matchExpiry, adjacent: true},
		{kind: pin, match: digitsOf(4, 8), adjacent: true},
		{kind: iban, match: matchIBAN, valid: isIBAN, needs: needsNothing},
		// A typo leaves its country and length right.
		{kind: iban, match: matchIBAN, valid: isMostlyDigits, needs: needsLayout},
		{kind: iban, match: codeOf(14, maxID, 10), valid: startsWithCountry, adjacent: true},
		{kind: bankRouting, layouts: "9999 9999 9|999 999 999", valid: isRoutingNumber},
		{kind: bankRouting, layouts: "99-99-99|999-999", adjacent: true},
		{kind: bankAccount, match: codeOf(7, 18, 7), valid: isNumeric, adjacent: true},
	}
}

func isNumeric(id string) bool { return ascii.SkipDigits(id, 0) == len(id) }

// isCard checks the issuer's prefix, the length that goes with it, and Luhn.
func isCard(id string) bool {
	n, prefix := len(id), number(id[:4])
	var fits bool
	switch {
	case id[0] == '4': // Visa
		fits = n == 13 || n == 16 || n == 19
	case prefix/100 == 34, prefix/100 == 37: // American Express
		fits = n == 15
	case prefix == 1800, prefix == 2131: // early JCB
		fits = n == 15
	case id[0] == '3': // Diners Club, JCB
		fits = n == 14 || n == 16
	case id[0] == '5', prefix >= 2200 && prefix <= 2720, prefix/100 == 81, prefix/100 == 82: // Mastercard, Maestro, Mir, RuPay
		fits = n == 16
	case id[0] == '6': // Discover, UnionPay, Maestro
		fits = n >= 16
	}
	return fits && luhn(id)
}

func isUnlistedCard(id string) bool { return luhn(id) && !isOneDigitRepeated(id) }

func isRoutingNumber(id string) bool { return weighted(id, 3, 7, 1, 3, 7, 1, 3, 7, 1)%10 == 0 }

// matchExpiry matches a month and year, such as 09/27, but not a whole date.
func matchExpiry(text string, start int) int {
	slash := ascii.SkipDigits(text, start)
	if slash-start > 2 || ascii.At(text, slash) != '/' && ascii.At(text, slash) != '-' {
		return 0
	}
	end := ascii.SkipDigits(text, slash+1)
	if n := end - slash - 1; n != 2 && n != 4 || ascii.At(text, end) == '/' || !isDayAndMonth(1, number(text[start:slash])) {
		return 0
	}
	return end
}

// ibanLengths holds each country's code and the length of its IBANs.
const ibanLengths = "AD24 AE23 AL28 AT20 AZ28 BA20 BE16 BG22 BH22 BI27 BR29 BY28 CH21 CR22 CY28 CZ24 DE22 DJ27 DK18 " +
	"DO28 EE20 EG29 ES24 FI18 FK18 FO18 FR27 GB22 GE22 GI23 GL18 GR27 GT28 HN28 HR21 HU28 IE22 IL23 IQ23 IS26 IT27 " +
	"JO30 KW30 KZ20 LB28 LC32 LI21 LT20 LU20 LV21 LY25 MC27 MD24 ME22 MK19 MN20 MR27 MT31 MU30 NI28 NL18 NO15 OM23 " +
	"PK24 PL28 PS29 PT25 QA29 RO24 RS22 RU33 SA24 SC31 SD18 SE24 SI19 SK24 SM27 SO23 ST25 SV28 TL23 TN24 TR26 UA29 " +
	"VA22 VG24 XK20 YE30"

func matchIBAN(text string, start int) int {
	if !ascii.IsLetter(text[start]) || !ascii.IsLetter(ascii.At(text, start+1)) ||
		!ascii.IsDigit(ascii.At(text, start+2)) || !ascii.IsDigit(ascii.At(text, start+3)) {
		return 0
	}
	entry := strings.Index(ibanLengths, strings.ToUpper(text[start:start+2]))
	if entry < 0 {
		return 0
	}
	end := start
	for range number(ibanLengths[entry+2 : entry+4]) {
		if c := ascii.At(text, end); c == '-' || c == ' ' && (!ascii.IsLower(ascii.At(text, end+1)) || end-start == 4) {
			end++
		}
		if !ascii.IsAlnum(ascii.At(text, end)) {
			return 0
		}
		end++
	}
	return end
}

func isIBAN(id string) bool { return mod97(mod97(0, id[4:]), id[:4]) == 1 }

func isMostlyDigits(id string) bool { return ascii.CountDigits(id) >= len(id)*2/3 }

func startsWithCountry(id string) bool {
	return isShortCapitals(id[:2]) && strings.Contains(ibanLengths, id[:2])
}
