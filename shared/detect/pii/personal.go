package pii

import (
	"strings"

	"handrail/internal/ascii"
)

func personalRules() []rule {
	return []rule{
		{kind: passport, match: codeOf(6, 11, 2), adjacent: true},
		{kind: driverLicense, match: codeOf(5, 18, 4), valid: isNotAYearRange, adjacent: true},
		{kind: licensePlate, match: codeOf(5, 10, 1), adjacent: true},
		{kind: vin, layouts: "XXXXXXXXXXXXXXXXX", valid: hasVINCheckDigit, needs: needsLayout},
		{kind: vin, layouts: "XXXXXXXXXXXXXXXXX", valid: isVIN},
		{kind: dateOfBirth, match: matchDate, adjacent: true},
		{kind: dateOfBirth, layouts: "99999999", valid: startsOrEndsWithYear, adjacent: true},
		{kind: dateTime, match: matchDate, valid: hasDateLength, needs: needsLayout},
		{kind: age, match: digitsOf(1, 3), valid: isAge, adjacent: true},
		{kind: age, match: matchYearsOld, valid: isAge, needs: needsNothing},
	}
}

// isVIN checks the alphabet and the serial number's digits.
func isVIN(id string) bool {
	return !strings.ContainsAny(id, "IOQ") && !isNumeric(id) && isNumeric(id[13:])
}

// hasVINCheckDigit holds for vehicles sold in North America and China.
func hasVINCheckDigit(id string) bool {
	const letterValues = "12345678012345070923456789"
	if !isVIN(id) {
		return false
	}
	sum := 0
	for i, weight := range [...]int{8, 7, 6, 5, 4, 3, 2, 10, 0, 9, 8, 7, 6, 5, 4, 3, 2} {
		if ascii.IsDigit(id[i]) {
			sum += weight * digit(id, i)
		} else {
			sum += weight * digit(letterValues, int(id[i]-'A'))
		}
	}
	return "0123456789X"[sum%11] == id[8]
}

func isYear(digits string) bool {
	return len(digits) == 4 && isNumeric(digits) && (digits[:2] == "19" || digits[:2] == "20")
}

func isNotAYearRange(id string) bool { return len(id) != 8 || !isYear(id[:4]) || !isYear(id[4:]) }

// hasDateLength tells a date from three small numbers.
func hasDateLength(id string) bool {
	return len(id) >= len("141990") && len(id) <= len("22NDOFSEPTEMBER1990")
}

func startsOrEndsWithYear(id string) bool { return isYear(id[:4]) || isYear(id[4:]) }

func isAge(id string) bool { return number(id) <= 120 }

func matchYearsOld(text string, start int) int {
	end := digitsOf(1, 3)(text, start)
	if c := ascii.At(text, end); end == 0 || c != ' ' && c != '-' || ascii.At(text, end+1)|0x20 != 'y' {
		return 0
	}
	for _, unit := range [...]string{"year old", "years old", "year-old", "years-old", "yrs old", "years of age", "y/o", "y.o."} {
		if ascii.HasPrefixFold(text[end+1:], unit) {
			return end
		}
	}
	return 0
}

// matchDate matches 1990-03-14, 14/3/90, 14 March 1990 and March 14th, 1990.
func matchDate(text string, start int) int {
	const maxDate = len("22nd of September, 1990")
	text = text[:min(len(text), start+maxDate+1)]
	var numbers, months int
	for at := start; ; {
		end := ascii.SkipAlnum(text, at)
		switch part, digits := text[at:end], ascii.SkipDigits(text, at)-at; {
		case digits > 0 && digits <= 4 && len(part) <= digits+len("th"):
			numbers++
		case isMonth(part):
			months++
		case part != "of":
			return 0
		}
		if numbers+months == 3 && months <= 1 {
			return end
		}
		if at = end + 1; strings.IndexByte(" ,./-", ascii.At(text, end)) < 0 {
			return 0
		}
		if text[end] != ' ' && ascii.At(text, at) == ' ' {
			at++
		}
	}
}

func isMonth(word string) bool {
	if len(word) < 3 || !ascii.IsLetter(word[0]) {
		return false
	}
	for _, month := range [...]string{
		"january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november",
		"december",
	} {
		if month[0] == word[0]|0x20 && ascii.HasPrefixFold(month, word) {
			return true
		}
	}
	return false
}
