package pii_test

import (
	"encoding/base64"
	"errors"
	"strings"
	"testing"

	"handrail/shared/detect"
	"handrail/shared/detect/internal/scantest"
	"handrail/shared/detect/pii"
	"handrail/shared/detect/redact"
	"handrail/shared/guardrail"
)

// scanned is every type that needs no tagger.
const scanned = `{"types": ["DEFAULT", "URL", "AGE"], "exclude": ["PERSON", "ADDRESS"]}`

// Each example marks its values as «TYPE value». The ids are issuers' specimens or made up.
var examples = []string{
	"Write to «EMAIL ivo.brandt+news@mail.example.net», or '«EMAIL o'neil@example.ie»'.",
	"mailto:«EMAIL josé@exämple.de»?subject=Hi", "请发到«EMAIL wei@example.cn»谢谢", "«EMAIL ivo [at] example [dot] com» works",
	"«EMAIL ivo\u200b@exam\u200bple.net» «EMAIL ｉｖｏ＠ｅｘａｍｐｌｅ．ｎｅｔ» ?to=«EMAIL ivo%40example.net»&x", "Decode «EMAIL aXZvQGV4YW1wbGUubmV0» now",
	"Ring «PHONE 2025550143», then close the case.", "«PHONE (202) 555-0143» or «PHONE 1-202-555-0143 ext. 12» or «PHONE 202.555.0143x9»",
	"«PHONE +44 (0)20 7946 0958», «PHONE +4915123456789», «PHONE (+34) 612 34 56 78»", "«PHONE 020 7946 0958» and «PHONE 06.12.34.56.78» and «PHONE (11) 91234-5678»",
	"«PHONE +1 202 555 0143» «PHONE 202 555 0144»", "«PHONE 555 0143» (mobile)", "电话：«PHONE 13812345678»", "Телефон «PHONE 8 912 345-67-89»",
	"Card «CREDIT_CARD 4012 8888 8888 1881» exp «CARD_EXPIRY 09/27» CVV «CARD_CVV 123»", "«CREDIT_CARD 4012-8888-8888-1881» «CREDIT_CARD 3782 822463 10005» 2027",
	"7,«CREDIT_CARD 5555555555554444»,x", "«CREDIT_CARD 4 0 1 2 8 8 8 8 8 8 8 8 1 8 8 1»", "my PIN is «PIN 4821»",
	"Pay «IBAN GB82 WEST 1234 5698 7654 32» TODAY or «IBAN de89370400440532013000».", "SWIFT/BIC code: «SWIFT_CODE DEUTDEFF500»",
	"routing «BANK_ROUTING 021000021», account number «BANK_ACCOUNT 000123456789»", "sort code «BANK_ROUTING 20-45-77»",
	"Ticket 931-42-7718, my SSN is «SSN 536-81-4402»", "«SSN 536 81 4402», SSN: «SSN 536814402»", "«SSN 536814402» is my social", "SSN-«SSN 536-81-4402»",
	"«US_ITIN 912-70-1234»", "passport no. «PASSPORT C03005988»", "driver's license number is «DRIVER_LICENSE D123-4567-8901»",
	"licence plate «LICENSE_PLATE AB12 CDE» was seen", "«VIN 1M8GDM9AXKP042788», VIN «VIN WVWZZZ1JZXW000001»",
	"From «IP_ADDRESS 203.0.113.7»:443 and [«IP_ADDRESS 2001:db8::8a2e:370:7334»]:80, addr:«IP_ADDRESS fe80::1ff:fe23».",
	"«MAC_ADDRESS 00:00:5e:00:53:01» «MAC_ADDRESS AB-CD-EF-00-53-01»", "See «URL https://example.com/a?b=1», or («URL www.example.org»).",
	"username: «USERNAME ibrandt», password: «PASSWORD tr0ub4dor»", "She is «AGE 34» years old, he turned «AGE 60».",
	"DOB «DATE_OF_BIRTH 14/03/1990», born on «DATE_OF_BIRTH March 14th, 1990»",
	"SIN «CA_SIN 046 454 286»", "OHIP «CA_HEALTH_NUMBER 1234-567-890-AB»", "NHS number «UK_NHS 943 476 5919»", "It is «UK_NINO AB 12 34 56 C».", "UTR «UK_UTR 12345 67890»",
	"SVNR «AT_SVNR 1237 010180»", "«BE_NATIONAL_NUMBER 85.07.30-033.28»", "ЕГН «BG_EGN 7523169263»", "«CZ_BIRTH_NUMBER 710319/2745»",
	"Steuer-ID «DE_TAX_ID 36 574 261 809»", "Ausweis «DE_ID_CARD T220001293»", "CPR «DK_CPR 211062-5629»", "isikukood «EE_PERSONAL_CODE 36805280109»",
	"«ES_DNI 12345678Z» «ES_DNI X2482300W»", "«FI_HETU 131052-308T»", "«FR_NIR 2 95 10 99 126 111 93»", "AMKA «GR_AMKA 01013099997»", "OIB «HR_OIB 33392005961»",
	"PPSN «IE_PPSN 6433435F»", "«IT_FISCAL_CODE RCCMNL83S18D969H»", "asmens kodas «LT_PERSONAL_CODE 33309240064»", "BSN «NL_BSN 111222333»",
	"PESEL «PL_PESEL 44051401359»", "NIF «PT_NIF 501964843»", "CNP «RO_CNP 1630615123457»", "«SE_PERSONNUMMER 880320-0016»",
	"Aadhaar «IN_AADHAAR 2341 2341 2346»", "«IN_PAN ACUPA7085R»", "voter id «IN_VOTER_ID ABC1234567»", "«BR_CPF 390.533.447-05»", "«BR_CNPJ 16.727.230/0001-97»",
	"«US_MBI 1EG4-TE5-MK73»", "NPI «US_NPI 1234567893»", "DEA «US_DEA AB1234563»", "«DRIVER_LICENSE MORGA657054SM9IJ»",
	"ACN «AU_ACN 004 085 616»",
	"Reisepass «PASSPORT C01X00T47», Führerschein «DRIVER_LICENSE B072RRE2I55», Kennzeichen «LICENSE_PLATE B-AB 1234»",
	"«DE_SOCIAL_SECURITY 65 170839 J 003»", "KVNR «DE_HEALTH_INSURANCE A123456780»",
	"LANR «DE_LANR 123456601», BSNR «DE_BSNR 721234500»",
	"HRB «DE_COMPANY_NUMBER 12345», USt-IdNr. «TAX_ID DE123456789»", "orgnr «SE_COMPANY_NUMBER 556036-0793»",
	"«IN_GSTIN 27AAPFU0939F1ZV»",
	"«SG_NRIC S1234567D»", "UEN «SG_UEN 201912345K»", "«KR_RRN 900101-1234568»", "사업자등록번호 «KR_BRN 123-45-67891»",
	"«TH_NATIONAL_ID 1-1017-00203-45-0»",
	"TC kimlik no «TR_NATIONAL_ID 10000000146»", "UMID «PH_UMID 0111-2345678-9»", "NIN «NG_NIN 12345678902»",
	"ID number «ZA_ID_NUMBER 8001015009087»",
	"«ZA_COMPANY_NUMBER 2014/123456/07»", "TRN «ZA_TRAFFIC_REGISTER 1234567890123»",
	"carta d'identità «NATIONAL_ID CA12345AB»",
	"«CRYPTO_WALLET 1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa»", "«CRYPTO_WALLET bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4»",
	"«CRYPTO_WALLET 0x52908400098527886E0F7030069857D2E4169EE7»",
	"TFN «AU_TFN 123 456 782»", "Medicare «AU_MEDICARE 2123 45670 1»", "ABN «AU_ABN 83 914 571 673»",
}

// parse returns an example's text, and that text as it should be redacted.
func parse(example string) (text, redacted string) {
	for part := range strings.SplitSeq(example, "»") {
		plain, marked, found := strings.Cut(part, "«")
		text, redacted = text+plain, redacted+plain
		if kind, value, _ := strings.Cut(marked, " "); found {
			text, redacted = text+value, redacted+"["+kind+"]"
		}
	}
	return text, redacted
}

func exampleTexts() (texts []string) {
	for _, example := range examples {
		text, _ := parse(example)
		texts = append(texts, text)
	}
	return texts
}

func newScanner(tb testing.TB, o pii.Options) detect.Scanner {
	tb.Helper()
	scanner, err := pii.New(o)
	if err != nil {
		tb.Fatal(err)
	}
	return scanner
}

func TestFindsEachType(t *testing.T) {
	g := scantest.Transform(t, pii.Backend(), scanned)
	for _, example := range examples {
		text, want := parse(example)
		if got := scantest.Redact(t, g, text); got != want {
			t.Errorf("%q\n got %q\nwant %q", text, got, want)
		}
	}
}

func TestAWrongCheckDigitScoresLow(t *testing.T) {
	const unchecked = "EMAIL PHONE PIN SSN US_ITIN CARD_CVV CARD_EXPIRY BANK_ACCOUNT BANK_ROUTING SWIFT_CODE " +
		"PASSPORT DRIVER_LICENSE LICENSE_PLATE VIN IP_ADDRESS MAC_ADDRESS USERNAME PASSWORD " +
		"DATE_OF_BIRTH CA_HEALTH_NUMBER UK_NINO UK_UTR DK_CPR IN_PAN IN_VOTER_ID IBAN US_MBI DE_LANR " +
		"DE_BSNR DE_COMPANY_NUMBER TAX_ID NATIONAL_ID IN_GSTIN SG_UEN KR_RRN KR_BRN PH_UMID NG_NIN " +
		"ZA_COMPANY_NUMBER ZA_TRAFFIC_REGISTER CRYPTO_WALLET"
	scanner := newScanner(t, pii.Options{Exclude: []string{"PERSON", "ADDRESS"}, MinScore: new(0.7)})
	for _, text := range exampleTexts() {
		for _, f := range scanner.Find(text, "") {
			if strings.Contains(unchecked, f.Type) {
				continue
			}
			altered := []byte(text)
			at := strings.LastIndexAny(text[:f.End-2], "0123456789")
			altered[at] = '0' + (altered[at]-'0'+1)%10
			for _, still := range scanner.Find(string(altered), "") {
				if still.Type == f.Type && still.Start == f.Start {
					t.Errorf("%q passes as %s", altered, f.Type)
				}
			}
		}
	}
}

var ordinary = []string{
	"We send invoices weekly and review prices yearly.", "Each individual gets one locker.", "My 5 year old likes https://example.com/games",
	"Never issued: 000-12-3456, 666-12-3456, 536-00-4402, 536-81-0000.", "Order 4012 8888 8888 1882 shipped, order 202-555-0143 did not.",
	"Call me on 2024-03-14 at 10:30:15, or 14.03.2024, or 01-02-2024.", "The office opened 1998-2004 and we reach 2 500 000 homes.",
	"It costs $1,234,567.89, up +12.3456789 from 3.14159265358979.", "Epoch 1700000000 or 1700000000123, id 123456789.",
	"550e8400-e29b-41d4-a716-446655440000 at d41d8cd98f00b204e9800998ecf8427e", "ISBN 978-0-306-40615-7, ISBN 0-306-40615-2, ZIP 02134-1234",
	"version 1.2.3.4 on 127.0.0.1 mask 255.255.255.0, not 999.1.1.1 or 1.3.6.1.4.1", "std::vector, a::b, x[1::2], dead::beef",
	"icon@2x.png, react@18.2.0, @handle, git@github.com:a/b.git", "Nature 12 (2019) 123-145", "Set pin 13 high. The swift response pleased the user.",
	"User: hello there", "username: string", "[EMAIL_1] wrote to [PIN_1234] and [PASSWORD] abc12345",
}

func TestLeavesOrdinaryTextAlone(t *testing.T) {
	g := scantest.Transform(t, pii.Backend(), `{}`)
	for _, text := range append(ordinary, scantest.Prose()) {
		if got := scantest.Redact(t, g, text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
}

func TestContent(t *testing.T) {
	encode := base64.RawURLEncoding.EncodeToString
	token := encode([]byte(`{"alg":"HS256"}`)) + "." + encode([]byte(`{"sub":"ivo@example.net"}`)) + ".signature"
	for _, c := range []struct{ name, options, content, want string }{
		{
			"the key is context", `{}`,
			`{"customerSSN":536814402,"phone_number":"5550143","count":536814402,"card":{"cvv":"123"},"username":"ibrandt","text":"5550143"}`,
			`{"customerSSN":"[SSN]","phone_number":"[PHONE]","count":536814402,"card":{"cvv":"[CARD_CVV]"},"username":"[USERNAME]","text":"5550143"}`,
		},
		{
			"the key names a person or an address", `{}`,
			`{"firstName":"hope","last_name":"李","name":"search","full_name":"acme/tools","address1":"4 the green","ip_address":"none"}`,
			`{"firstName":"[PERSON]","last_name":"[PERSON]","name":"search","full_name":"acme/tools","address1":"[ADDRESS]","ip_address":"none"}`,
		},
		{
			"a column's heading", `{}`,
			`[{"columns":["qty","ssn",{"name":"surname"}],"rows":[[536814402,536814402,"Long"]]},` +
				`[["n","dob"],[1,"1984-03-09"]]]`,
			`[{"columns":["qty","ssn",{"name":"surname"}],"rows":[[536814402,"[SSN]","[PERSON]"]]},` +
				`[["n","dob"],[1,"[DATE_OF_BIRTH]"]]]`,
		},
		{
			"a sibling field", `{}`,
			`[{"value":"plum-Harbor-7731","name":"DB_PASSWORD"},{"name":"DB_HOST","value":"db1"},` +
				`{"question":"Your PIN?","answer":"4821"}]`,
			`[{"value":"[PASSWORD]","name":"DB_PASSWORD"},{"name":"DB_HOST","value":"db1"},` +
				`{"question":"Your PIN?","answer":"[PIN]"}]`,
		},
		{
			"the object around a field", `{}`,
			`{"patient":{"id":48291,"name":{"first":"hope"}},"user":{"name":"Hope"},` +
				`"hotels":[{"id":48291}],"hotel":{"name":"Anna Maria"}}`,
			`{"patient":{"id":"[PATIENT_ID]","name":{"first":"[PERSON]"}},"user":{"name":"[PERSON]"},` +
				`"hotels":[{"id":48291}],"hotel":{"name":"Anna Maria"}}`,
		},
		{
			"labels and messages", `{}`,
			`{"password":"Password must be at least 8 characters","first_name":"First name"}`,
			`{"password":"Password must be at least 8 characters","first_name":"First name"}`,
		},
		{
			"names and addresses", `{}`,
			`["Please send it to Maria Gonzalez at 1420 Maple Avenue, thanks."]`, `["Please send it to [PERSON] at [ADDRESS], thanks."]`,
		},
		{"a disguised name", `{}`, `["My name is M\u0430ria Gon\u200bzalez."]`, `["My name is [PERSON]."]`},
		{"a token with an address in it goes whole", `{}`, `["` + token + `"]`, `["[JWT]"]`},
		{"tool arguments", `{}`, `{"arguments":"{\"to\":\"ivo.brandt@example.net\"}"}`, `{"arguments":"{\"to\":\"[EMAIL]\"}"}`},
		{"tool result", `{}`, `{"role":"tool","content":"Owner SSN 536-81-4402"}`, `{"role":"tool","content":"Owner SSN [SSN]"}`},
		{"types, under Bedrock's names too", `{"types":["us_social_security_number"]}`, `["536-81-4402 a@example.com"]`, `["[SSN] a@example.com"]`},
		{
			"types, under Presidio's names", `{"types":["US_SSN","UK_POSTCODE"]}`,
			`["536-81-4402 LS1 4DY a@example.com"]`, `["[SSN] [POSTCODE] a@example.com"]`,
		},
		{
			"types that are off by default", `{"types":["UUID","DATE_TIME"]}`,
			`["550e8400-e29b-41d4-a716-446655440000 on 9 March 2024, 1 2 3"]`, `["[UUID] on [DATE_TIME], 1 2 3"]`,
		},
		{
			"places and groups", `{"types":["LOCATION","NRP"]}`,
			`["Two Canadians met Charlotte in San Francisco, not Nairobi."]`,
			`["Two [NRP] met Charlotte in [LOCATION], not [LOCATION]."]`,
		},
		{"overlapping readings", `{"types":["PHONE","BANK_ACCOUNT"]}`, `["Ring 2025550143, then close the case."]`, `["Ring [PHONE], then close the case."]`},
		{
			"allow", `{"allow":["HELP@example.com","@example.org"]}`,
			`["help@example.com x@example.org y@notexample.org"]`, `["help@example.com x@example.org [EMAIL]"]`,
		},
		{"a lower minimum", `{"min_score":0.3}`, `["2025550143"]`, `["[PHONE]"]`},
		{"a higher minimum", `{"min_score":0.9}`, `["202-555-0143 a@example.com"]`, `["202-555-0143 [EMAIL]"]`},
		{"a password in a URL", `{}`, `["redis://app:s3cr3t@db.example.com/0"]`, `["redis://app:[PASSWORD]@db.example.com/0"]`},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := scantest.Check(t, scantest.Transform(t, pii.Backend(), c.options), c.content, "").Content.JSON(); got != c.want {
				t.Errorf("got %s", got)
			}
		})
	}
}

func TestScoreReportsWithoutChanging(t *testing.T) {
	g, err := scantest.Build(pii.Backend(), guardrail.Score, `{}`)
	if err != nil {
		t.Fatal(err)
	}
	result := scantest.Check(t, g, `{"m":"é to lena.ruiz@example.com"}`, "")
	want := guardrail.Location{Path: "/m", Type: "EMAIL", Start: 5, End: 26, Score: 0.95}
	if result.CategoryScores["pii"] != 10 || !result.Content.IsZero() || len(result.Locations) != 1 || result.Locations[0] != want {
		t.Errorf("got %+v", result)
	}
}

func TestBadOptions(t *testing.T) {
	for options, path := range map[string]string{
		`{"types":["EMAIL","EMIAL"]}`: "types/1", `{"types":[]}`: "types", `{"exclude":["DEFAULT"]}`: "types",
		`{"allow":[" "]}`: "allow/0", `{"operator":"mask","replacement":"x"}`: "replacement",
	} {
		_, err := scantest.Build(pii.Backend(), guardrail.Transform, options)
		if fault, ok := errors.AsType[*guardrail.OptionError](err); !ok || fault.Path != path {
			t.Errorf("%s: got %v, want a fault at %s", options, err, path)
		}
	}
}

func TestPartialOverlapLeavesNothingAndRestores(t *testing.T) {
	const content = `["Paid with 4012 8888 8888 1881.shop@example.com receipt"]`
	masked := scantest.Check(t, scantest.Transform(t, pii.Backend(), `{"operator":"reversible"}`), content, "")
	if strings.Contains(masked.Content.JSON(), "8") {
		t.Errorf("card digits remain in %s", masked.Content.JSON())
	}
	restored := scantest.Check(t, scantest.Transform(t, redact.RestoreBackend(), `{}`), masked.Content.JSON(), masked.MaskMap)
	if restored.Content.JSON() != content {
		t.Errorf("restored %s", restored.Content.JSON())
	}
}

func TestStreamsLikeOneCheck(t *testing.T) {
	fragments := append(exampleTexts(), ordinary...)
	for _, example := range cases(t) {
		if text, _ := parse(example.text); example.key == "" {
			fragments = append(append(fragments, text), strings.SplitAfter(text, "\n")...)
		}
	}
	for _, text := range exampleTexts() {
		fragments = append(fragments, strings.Fields(text)...)
	}
	fragments = append(fragments, "Maria Gonzalez", "Dear Mr. Okafor", "lives at 12 Mill Lane, Leeds", "Name:", "John", "Smith")
	for _, options := range []string{scanned, `{"types":["DEFAULT","LOCATION","NRP"],"operator":"reversible",` +
		`"allow":["020 7946 0958","Maria Gonzalez"]}`} {
		scantest.StreamsLikeOneCheck(t, scantest.Transform(t, pii.Backend(), options), fragments)
	}
}

func TestStreamReleasesNoFragmentAtAnySplit(t *testing.T) {
	const text = "Reach tomas.ek@example.org soon"
	g := scantest.Transform(t, pii.Backend(), `{}`)
	for i := range len(text) {
		for j := i; j < len(text); j++ {
			if got := strings.Join(scantest.Stream(t, g, "", text[:i], text[i:j], text[j:]), ""); got != "Reach [EMAIL] soon" {
				t.Fatalf("cut at %d and %d: %q", i, j, got)
			}
		}
	}
}

func TestStreamKeepsUp(t *testing.T) {
	g := scantest.Transform(t, pii.Backend(), `{}`)
	for _, text := range []string{
		scantest.Prose(), strings.Repeat("今天天气很好，我们去公园。", 60), strings.Repeat("| 12 | 4.5 | 2024 |\n", 100),
		strings.Repeat(`{"id":12,"unit":"kg"},`, 2000), strings.Repeat("ALL IN CAPS ", 4000),
	} {
		if held := scantest.Stream(t, g, "", text, "")[1]; len(held) > 200 {
			t.Errorf("held back %d bytes: %q", len(held), held)
		}
	}
}

func FuzzFind(f *testing.F) {
	scantest.Fuzz(f, newScanner(f, pii.Options{Types: []string{"DEFAULT", "URL", "AGE"}, MinScore: new(0.0)}), append(exampleTexts(), ordinary...))
}

func BenchmarkProse(b *testing.B) {
	for name, o := range map[string]pii.Options{"default": {}, "untagged": {Exclude: []string{"PERSON", "ADDRESS"}}} {
		b.Run(name, func(b *testing.B) {
			scanner, text := newScanner(b, o), scantest.Prose()
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				scanner.Find(text, "")
			}
		})
	}
}

func BenchmarkWorst(b *testing.B) {
	scanner := newScanner(b, pii.Options{Types: []string{"DEFAULT", "URL"}, Exclude: []string{"PERSON", "ADDRESS"}})
	scantest.Worst(b, scanner, "1", "a", "12 ", "1234 ", "1-", "1.", "a1", "a@", "a.b@c.de ", "f:", "(at)",
		"call 5550143 ", "www.", "user", "é1", "a\u200b", "%41", "a ", "x (dot) ",
		"name: ", "to: [", "name,ssn\n", "<name>", "<tr><td>", "| mrn ", "mrn 1234 ", "a_1", "value=")
}
