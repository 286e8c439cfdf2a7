package pii

import (
	"slices"
	"strings"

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
	postcode      = "POSTCODE"
	nationalID    = "NATIONAL_ID"
	taxID         = "TAX_ID"
	licenseID     = "LICENSE_ID"
)

// knownTypes lists every type, in order.
func knownTypes() []string {
	types := []string{email, phone, person, address, username, password, webAddress, ipAddress, macAddress, awsAccessKey, awsSecretKey, swiftCode}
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
func isDefault(kind string) bool { return kind != webAddress && kind != age }

// canonicalType takes a name in any case, and Bedrock's names as well as ours.
func canonicalType(name string) string { return normalize.BedrockEntity(strings.ToUpper(name)) }
