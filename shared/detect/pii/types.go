package pii

import (
	"slices"
	"strings"

	"handrail/internal/ascii"
	"handrail/normalize"
)

// The types of personal data. A marker is the type in square brackets.
const (
	email         = "EMAIL"
	phone         = "PHONE"
	person        = "PERSON"
	address       = "ADDRESS"
	age           = "AGE"
	dateOfBirth   = "DATE_OF_BIRTH"
	username      = "USERNAME"
	password      = "PASSWORD"
	pin           = "PIN"
	webAddress    = "URL"
	ipAddress     = "IP_ADDRESS"
	macAddress    = "MAC_ADDRESS"
	awsAccessKey  = "AWS_ACCESS_KEY"
	awsSecretKey  = "AWS_SECRET_KEY" //nolint:gosec // A type's name.
	creditCard    = "CREDIT_CARD"    //nolint:gosec // A type's name.
	cardCVV       = "CARD_CVV"
	cardExpiry    = "CARD_EXPIRY"
	iban          = "IBAN"
	swiftCode     = "SWIFT_CODE"
	bankAccount   = "BANK_ACCOUNT"
	bankRouting   = "BANK_ROUTING"
	driverLicense = "DRIVER_LICENSE"
	licensePlate  = "LICENSE_PLATE"
	vin           = "VIN"
	passport      = "PASSPORT"
	ssn           = "SSN"
	dateTime      = "DATE_TIME"
	uuid          = "UUID"
	wallet        = "CRYPTO_WALLET"
	location      = "LOCATION"
	group         = "NRP" // nationality, religion or political group
	postcode      = "POSTCODE"
	nationalID    = "NATIONAL_ID"
	taxID         = "TAX_ID"
	licenseID     = "LICENSE_ID"
)

// knownTypes lists every type, in order.
func knownTypes() []string {
	types := []string{
		email, phone, person, address, username, password, webAddress, ipAddress, macAddress,
		awsAccessKey, awsSecretKey, swiftCode, wallet, uuid, location, group,
	}
	for _, r := range allRules() {
		types = append(types, r.kind)
	}
	for _, r := range records {
		types = append(types, r.kind)
	}
	slices.Sort(types)
	return slices.Compact(types)
}

// isIn reports whether name, which is a type or a group of types, stands for kind.
func isIn(name, kind string) bool {
	switch name {
	case "DEFAULT":
		return isDefault(kind)
	case "RECORD_IDS":
		return isRecordID(kind)
	}
	return name == kind
}

// isDefault leaves out the types that ordinary text is full of.
func isDefault(kind string) bool {
	return !slices.Contains([]string{webAddress, age, dateTime, uuid, location, group}, kind)
}

// presidioTypes gives, after each of our types, Presidio's names for it.
const presidioTypes = `
EMAIL EMAIL_ADDRESS
PHONE PHONE_NUMBER ZA_MOBILE_NUMBER ZA_TELEPHONE_NUMBER
IBAN IBAN_CODE
SSN US_SSN
CRYPTO_WALLET CRYPTO
BANK_ACCOUNT US_BANK_NUMBER
BANK_ROUTING ABA_ROUTING_NUMBER
POSTCODE CA_POSTAL_CODE DE_PLZ UK_POSTCODE
PASSPORT US_PASSPORT UK_PASSPORT DE_PASSPORT ES_PASSPORT IT_PASSPORT IN_PASSPORT KR_PASSPORT PH_PASSPORT ZA_PASSPORT
DRIVER_LICENSE US_DRIVER_LICENSE UK_DRIVING_LICENCE DE_FUEHRERSCHEIN IT_DRIVER_LICENSE
DRIVER_LICENSE KR_DRIVER_LICENSE ZA_DRIVER_LICENSE
LICENSE_PLATE UK_VEHICLE_REGISTRATION IN_VEHICLE_REGISTRATION NG_VEHICLE_REGISTRATION
LICENSE_PLATE DE_KFZ TR_LICENSE_PLATE ZA_LICENSE_PLATE
TAX_ID US_PROVIDER_TAX_ID DE_TAX_NUMBER DE_VAT_ID IT_VAT_CODE PH_TIN ZA_INCOME_TAX_NUMBER ZA_VAT_NUMBER
NATIONAL_ID IT_IDENTITY_CARD
MEMBER_ID US_HEALTH_INSURANCE_MEMBER_ID
CLAIM_ID US_CLAIM_NUMBER US_PRIOR_AUTHORIZATION_NUMBER US_REFERRAL_NUMBER
PRESCRIPTION_ID US_PRESCRIPTION_NUMBER
US_DEA MEDICAL_LICENSE
DE_COMPANY_NUMBER DE_HANDELSREGISTER
ES_DNI ES_NIF ES_NIE
FI_HETU FI_PERSONAL_IDENTITY_CODE
SE_COMPANY_NUMBER SE_ORGANISATIONSNUMMER
IN_VOTER_ID IN_VOTER
SG_NRIC SG_NRIC_FIN
KR_RRN KR_FRN
TH_NATIONAL_ID TH_TNIN
ZA_COMPANY_NUMBER ZA_COMPANY_REGISTRATION
ZA_TRAFFIC_REGISTER ZA_TRAFFIC_REGISTER_NUMBER`

// canonicalType takes a name in any case, and Bedrock's and Presidio's names as well as ours.
func canonicalType(name string) string {
	name = normalize.BedrockEntity(strings.ToUpper(name))
	for line := range strings.SplitSeq(presidioTypes, "\n") {
		if ours, theirs, _ := strings.Cut(line, " "); ascii.InList(theirs, name) {
			return ours
		}
	}
	return name
}
