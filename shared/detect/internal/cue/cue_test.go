package cue

import (
	"slices"
	"testing"
)

func TestWords(t *testing.T) {
	got := Words(nil, "The driver's customerSSNNumber, Teléfono Nº")
	if want := []string{"the", "driver", "customer", "ssn", "number", "telefono", "no"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestReadLabel(t *testing.T) {
	if l := ReadLabel("email_address"); !l.Has("EMAIL") || l.Has("ADDRESS") {
		t.Errorf("the longest cue did not win: %+v", l)
	}
	if l := ReadLabel("productName"); !l.Has(Name) || !l.Qualifier.Has(Thing) {
		t.Errorf("the qualifier was lost: %+v", l)
	}
	if l := ReadLabel("patient_id_2"); !l.Has(Owner("PATIENT_ID")) || !l.Numbered {
		t.Errorf("the numbering was not skipped: %+v", l)
	}
	if l := ReadLabel("患者的电话"); !l.Has("PHONE") {
		t.Errorf("a cue inside unspaced script was missed: %+v", l)
	}
}
