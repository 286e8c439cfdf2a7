package pii

// nationalRules lists the ids that states issue. A number whose only proof is
// one check digit needs a cue, since a tenth of all numbers would pass.
func nationalRules() []rule {
	const nineDigits = "999 999 999"
	return []rule{
		// United States and Canada
		{kind: ssn, layouts: "999-99-9999|999 99 9999", valid: isSSN, needs: needsLayout},
		{kind: "US_ITIN", layouts: "999-99-9999", valid: isITIN, needs: needsLayout},
		{kind: "US_MBI", layouts: "9AX9-AX9-AA99", valid: isMBI, needs: needsLayout},
		{kind: "US_NPI", layouts: "9999 999 999", valid: isNPI},
		{kind: "US_DEA", layouts: "AX9999999", valid: isDEA},
		{kind: "CA_SIN", layouts: nineDigits, valid: luhn},
		{kind: "CA_HEALTH_NUMBER", layouts: "9999 999 999 AA|9999 999 999|99999 9999|999 999 999|AAAA 9999 9999"},

		// United Kingdom
		{kind: "UK_NHS", layouts: "999 999 9999", valid: isNHS},
		{kind: "UK_NINO", layouts: "AA 99 99 99 A|AA 999999 A|AA999999A", valid: isNINO, needs: needsLayout},
		{kind: driverLicense, layouts: "AXXXX999999AX9AA", valid: isBritishLicence, needs: needsLayout},
		{kind: "UK_UTR", layouts: "99999 99999"},

		// European Union
		{kind: "AT_SVNR", layouts: "9999 999999", valid: isAustrianSVNR},
		{kind: "BE_NATIONAL_NUMBER", layouts: "99.99.99-999.99", valid: isBelgianNumber, needs: needsLayout},
		{kind: "BG_EGN", layouts: "9999999999", valid: isBulgarianEGN},
		{kind: "CZ_BIRTH_NUMBER", layouts: "999999/9999", valid: isBirthNumber, needs: needsLayout},
		{kind: "DE_TAX_ID", layouts: "99 999 999 999", valid: mod11of10},
		{kind: "DE_ID_CARD", layouts: "AXXXXXXXX9", valid: isGermanIDCard},
		{
			kind: "DE_SOCIAL_SECURITY", layouts: "99 999999 A 999|99999999A999", valid: isGermanPensionNumber,
			needs: needsLayout,
		},
		{kind: "DE_HEALTH_INSURANCE", layouts: "A999999999", valid: isGermanHealthNumber},
		{kind: "DE_LANR", layouts: "999999999"},
		{kind: "DE_BSNR", layouts: "999999999"},
		{kind: "DE_COMPANY_NUMBER", match: digitsOf(3, 6), adjacent: true},
		{kind: "DK_CPR", layouts: "999999-9999", valid: startsWithDayAndMonth},
		{kind: "EE_PERSONAL_CODE", layouts: "99999999999", valid: isBalticCode},
		{
			kind: "ES_DNI", layouts: "99999999A|99999999-A|99.999.999-A|A9999999A|A-9999999-A", valid: isDNI,
			needs: needsLayout,
		},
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
		{kind: "SE_COMPANY_NUMBER", layouts: "999999-9999", valid: luhn},

		// Asia and Africa
		{kind: "SG_NRIC", layouts: "A9999999A", valid: isNRIC, needs: needsLayout},
		{kind: "SG_UEN", layouts: "99999999A|999999999A|A99AA9999A"},
		{kind: "KR_RRN", layouts: "999999-9999999", valid: isKoreanRRN, needs: needsLayout},
		{kind: "KR_BRN", layouts: "999-99-99999"},
		{kind: "TH_NATIONAL_ID", layouts: "9-9999-99999-99-9|9 9999 99999 99 9", valid: isThaiID, needs: needsLayout},
		{kind: "TR_NATIONAL_ID", layouts: "99999999999", valid: isTurkishID},
		{kind: "PH_UMID", layouts: "9999-9999999-9"},
		{kind: "NG_NIN", layouts: "99999999999"},
		{kind: "ZA_ID_NUMBER", layouts: "999999 9999 999|999999 9999 99 9", valid: isSouthAfricanID},
		{kind: "ZA_COMPANY_NUMBER", layouts: "9999/999999/99", valid: startsWithYear, needs: needsLayout},
		{kind: "ZA_TRAFFIC_REGISTER", layouts: "9999999999999"},

		// India, Brazil and Australia
		{kind: "IN_AADHAAR", layouts: "9999 9999 9999", valid: isAadhaar},
		{kind: "IN_PAN", layouts: "AAAAA9999A", valid: isPAN, needs: needsLayout},
		{kind: "IN_VOTER_ID", layouts: "AAA9999999"},
		{kind: "IN_GSTIN", layouts: "99AAAAA9999AXAX", valid: isGSTIN, needs: needsLayout},
		{kind: "BR_CPF", layouts: "999.999.999-99", valid: isCPF, needs: needsLayout},
		{kind: "BR_CNPJ", layouts: "99.999.999/9999-99", valid: isCNPJ, needs: needsLayout},
		{kind: "AU_TFN", layouts: nineDigits, valid: isTFN},
		{kind: "AU_MEDICARE", layouts: "9999 99999 9|9999 99999 9 9", valid: isMedicare},
		{kind: "AU_ABN", layouts: "99 999 999 999", valid: isABN},
		{kind: "AU_ACN", layouts: nineDigits, valid: isACN},
	}
}
