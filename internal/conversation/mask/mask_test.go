package mask_test

import (
	"strings"
	"testing"

	"handrail/internal/conversation/mask"
)

// learned masks a text whose «marked» part a detector found, and returns the vault too.
func learned(kind, marked string) (*mask.Vault, string) {
	before, rest, _ := strings.Cut(marked, "«")
	value, after, _ := strings.Cut(rest, "»")
	v, text := mask.NewVault(), before+value+after
	found := v.Learn(text, []mask.Span{{Start: len(before), End: len(before) + len(value), Type: kind}})
	masked, _ := v.Mask(mask.Text{Text: text, Found: found})
	return v, masked
}

func TestNamesAndAddressesAreMaskedInPieces(t *testing.T) {
	for _, c := range []struct{ kind, text, want string }{
		{"PERSON", "«Dr. Ana van Dijk's» file", "Dr. [PERSON_1] [PERSON_2] [PERSON_3]'s file"},
		{"PERSON", "«Ruiz, Ana-Maria»", "[PERSON_1], [PERSON_2]"},
		{"ADDRESS", "«12 Elm Street, Apt 4B, Miami, FL 33101»", "[ADDRESS_1], [ADDRESS_2], Miami, FL [POSTCODE_1]"},
		{"ADDRESS", "«12 Elm Street Suite 400 Menlo Park CA 94025»", "[ADDRESS_1] [ADDRESS_2] Menlo Park CA [POSTCODE_1]"},
		{"ADDRESS", "«Flat 2, Rose Cottage, 9 Mill Lane\nLondon SW1A 1AA»", "[ADDRESS_1], [ADDRESS_2], [ADDRESS_3]\nLondon [POSTCODE_1]"},
		{"ADDRESS", "«Lindenstraße 12, 10969 Berlin»", "[ADDRESS_1], [POSTCODE_1] Berlin"},
		{"ADDRESS", "«4 Manor Court, Church Road, Menlo Park»", "[ADDRESS_1], [ADDRESS_2], Menlo Park"},
		{"staff id", "«E-17»", "[STAFF_ID_1]"},
	} {
		if _, got := learned(c.kind, c.text); got != c.want {
			t.Errorf("%s: got %q, want %q", c.text, got, c.want)
		}
	}
}

func TestAKnownValueIsMaskedWhereItIsThatValue(t *testing.T) {
	for _, c := range []struct{ kind, found, text, want string }{
		{"PERSON", "«Brandt»", `Brandt's, Brandts, brandt_1, a\nBrandt, %20Brandt`, `[PERSON_1]'s, Brandts, brandt_1, a\n[PERSON_1], %20[PERSON_1]`},
		{"PERSON", "«Will Brown»", "Will it rain? Brown boots. Ask Will. will brown. Brown will call.",
			"Will it rain? Brown boots. Ask [PERSON_1]. [PERSON_3] [PERSON_4]. [PERSON_2] will call."},
		{"PERSON", "«May»", "May I? On 5 May, May called. It may.", "May I? On 5 May, [PERSON_1] called. It may."},
		{"PERSON", "«王小明»", "请联系王小明先生", "请联系[PERSON_1]先生"},
		{"PERSON", "«Li»", strings.Repeat("aGVsbG8", 30) + "/Li+aGVsbG8", strings.Repeat("aGVsbG8", 30) + "/Li+aGVsbG8"},
		{"PIN", "«2024»", "2024, $2024, 2024-01-05, 12024", "[PIN_1], $2024, 2024-01-05, 12024"},
		{"PHONE", "«+44 20 7946 0958»", "tel:%2B44%2020%207946%200958 or +44 20 7946 0958", "tel:%5BPHONE_1%5D or [PHONE_1]"},
	} {
		v, _ := learned(c.kind, c.found)
		if got, _ := v.Mask(mask.Text{Text: c.text}); got != c.want {
			t.Errorf("%s:\n got %q\nwant %q", c.found, got, c.want)
		}
	}
}

func TestWhatWasRestoredIsMaskedAgain(t *testing.T) {
	for _, c := range []struct{ kind, found, text, want string }{
		{"SSN", "«536-81-4402»", "536814402", "[SSN_2]"},
		{"PHONE", "«+44 (20) 7946-0958»", "+442079460958", "+[PHONE_2]"},
		{"PHONE", "«020 7946 0958»", "2079460958", "[PHONE_2]"},
		{"PERSON", "«Ivo Brandt»", "Ivo_Brandt.pdf for the Brandts, ivo_7", "[PERSON_1]_[PERSON_2].pdf for the [PERSON_2]s, ivo_7"},
		{"PERSON", "«Will Brown»", "Will likes it. Will you wait? Wills.", "[PERSON_1] likes it. Will you wait? Wills."},
	} {
		v, _ := learned(c.kind, c.found)
		if got, _ := v.Mask(mask.Text{Text: c.text, Ours: true, ByModel: true}); got != c.want {
			t.Errorf("%s:\n got %q\nwant %q", c.found, got, c.want)
		}
	}
}

func TestATextThatIsTooCostlyToSearchIsMaskedWhole(t *testing.T) {
	v, _ := learned("PASSWORD", "«"+strings.Repeat("a ", 5000)+"b»")
	got, _ := v.Mask(mask.Text{Text: strings.Repeat("a ", 50_000) + "b"})
	if !strings.HasSuffix(got, "a [TEXT_1]") || len(got) > 10_000 {
		t.Errorf("got %d bytes, which end in %q", len(got), got[len(got)-20:])
	}
}

func FuzzMaskingIsUndone(f *testing.F) {
	f.Add("12 Elm St, # 4 [ADDRESS_1] \\[A\\_1\\]", 0, 14, true)
	f.Add("Dr. İvo O'Neil's %2", 0, 17, false)
	f.Fuzz(func(t *testing.T, text string, start, end int, isAddress bool) {
		if start < 0 || start >= end || end > len(text) {
			return
		}
		v, kind := mask.NewVault(), map[bool]string{true: "ADDRESS", false: "PERSON"}[isAddress]
		v.Reserve(text, false)
		masked, _ := v.Mask(mask.Text{Text: text, Found: v.Learn(text, []mask.Span{{Start: start, End: end, Type: kind}})})
		var restored strings.Builder
		next := 0
		for m := range mask.Markers(masked) {
			if value, issued := v.Lookup(m); issued && !strings.Contains(text, masked[m.Start:m.End]) {
				restored.WriteString(masked[next:m.Start] + m.Spell(value.Text))
				next = m.End
			}
		}
		if got := restored.String() + masked[next:]; got != text {
			t.Errorf("%q was masked as %q, and restored as %q", text, masked, got)
		}
	})
}
