package guardrail

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// withPDFs reads a "PDF" as its own bytes. One that says "half" is partly unread, and "scan" wholly.
func withPDFs(tb testing.TB, json string) (content Content, reads *int) {
	tb.Helper()
	reads = new(int)
	return mustContent(tb, json).WithDocuments(func(file File) Reading {
		*reads++
		switch text := string(file.Data); {
		case text == "scan":
			return Reading{Unread: "scanned"}
		case strings.Contains(text, "half"):
			return Reading{Text: text, Unread: "scanned"}
		default:
			return Reading{Text: text}
		}
	}), reads
}

func encode(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func TestADocumentIsReadOnceAndKeepsItsBytes(t *testing.T) {
	file := inline("application/pdf", "clean")
	content, reads := withPDFs(t, `{"a":"a@b","f":[`+file+`,`+file+`]}`)
	content = hide(t, content)
	want := `{"a":"<\"X\">","f":[` + file + `,` + file + `]}`
	if content.JSON() != want || content.Fields(Text)[1].Text != "clean" || *reads != 1 || content.ReplacedFiles() != 0 {
		t.Errorf("after %d reads: %s with %v", *reads, content.JSON(), describe(content.Fields(Text)))
	}
}

func TestAChangedDocumentBecomesTextThatIsValidWhereItStands(t *testing.T) {
	pdf, text := encode("a@b"), `"<\"X\">"`
	url := `"filename":"c@d.pdf","file_data":"data:application/pdf;base64,` + pdf + `"`
	for before, want := range map[string]string{
		`{"transfer":"inline","mime_type":"application/pdf","filename":"a.pdf","content":"` + pdf + `"}`:                     `{"transfer":"inline","mime_type":"text/plain","filename":"a.pdf.txt","content":"` + encode(`<"X">`) + `"}`,
		`[{"type":"file","file":{` + url + `}}]`:                                                                             `[{"type":"text","text":` + text + `}]`,
		`[{"type":"input_file",` + url + `}]`:                                                                                `[{"type":"input_text","text":` + text + `}]`,
		`[{"type":"document","title":"c@d","source":{"type":"base64","media_type":"application/pdf","data":"` + pdf + `"}}]`: `[{"type":"document","title":` + text + `,"source":{"type":"text","media_type":"text/plain","data":` + text + `}}]`,
	} {
		content, _ := withPDFs(t, before)
		if got := hide(t, content); got.JSON() != want || got.ReplacedFiles() != 1 {
			t.Errorf("%s\n got %s, with %d replaced\nwant %s", before, got.JSON(), got.ReplacedFiles(), want)
		}
	}
}

func TestUnreadSaysWhy(t *testing.T) {
	for file, want := range map[string]string{
		inline("application/pdf", "clean"):                                             "",
		inline("text/plain", "clean"):                                                  "",
		inline("application/pdf", "scan"):                                              "scanned",
		inline("application/pdf", "half"):                                              "scanned",
		inline("image/png", "pixels"):                                                  "content_type",
		inline("text/plain", "\xff"):                                                   "broken",
		`{"transfer":"inline","mime_type":"application/pdf","content":"not base64!"}`:  "broken",
		`{"transfer":"ref","mime_type":"application/pdf","url":"https://example.com"}`: "reference",
	} {
		content, _ := withPDFs(t, file)
		if got := content.Fields()[0].Unread(); got != want {
			t.Errorf("%s: got %q, want %q", file, got, want)
		}
		if _, err := content.Texts(Text, Document, Image); (err != nil) != (want != "") {
			t.Errorf("%s: a guardrail that declares it gets %v", file, err)
		}
	}
	content, _ := withPDFs(t, inline("application/pdf", "half"))
	if fields, err := content.Texts(Text); err != nil || fields[0].Text != "half" {
		t.Errorf("a text check gets %v, %v", describe(fields), err)
	}
}

func TestADocumentGoesToATextGuardrailAsText(t *testing.T) {
	file := inline("application/pdf", "to a@b")
	whole, _ := withPDFs(t, `{"f":`+file+`}`)
	view := whole.View(Text)
	shown, err := view.Content()
	if want := `{"f":{"filename":"f","content":"to a@b"}}`; err != nil || shown.JSON() != want {
		t.Fatalf("shown = %s, %v", shown.JSON(), err)
	}
	if got := view.Relocate([]Location{{Path: "/f/content", Start: 3, End: 6}}); got[0] != (Location{Path: "/f",
		Start: 3, End: 6}) {
		t.Errorf("a finding is at %+v", got[0])
	}
	if same, err := view.Merge(shown); err != nil || same.JSON() != whole.JSON() || same.Fields()[0].Text != "to a@b" {
		t.Errorf("with no change: %s, %v", same.JSON(), err)
	}
	merged, err := view.Merge(mustContent(t, `{"f":{"filename":"f","content":"to X"}}`))
	if err != nil || merged.ReplacedFiles() != 1 || merged.Fields()[0].Text != "to X" {
		t.Errorf("with a change: %s, %v", merged.JSON(), err)
	}
	if _, err := view.Merge(mustContent(t, `{"f":{"filename":"f","content":null}}`)); err == nil {
		t.Error("Merge took an answer with no text")
	}
	if asFile, _ := whole.View(Text, Document).Content(); asFile.JSON() != whole.JSON() {
		t.Errorf("a guardrail that reads documents is sent %s", asFile.JSON())
	}

	posing := "data:image/png;base64,AAAA"
	whole, _ = withPDFs(t, `{"file_data":"data:application/pdf;base64,`+encode(posing)+`"}`)
	if shown, _ := whole.View(Text).Content(); !strings.Contains(fmt.Sprint(describe(shown.Fields(Text))), posing) {
		t.Errorf("text passed for an image: %s", shown.JSON())
	}
}

func TestAnImageGuardrailStillGetsAFilesURL(t *testing.T) {
	const image = `{"transfer":"ref","mime_type":"image/png","url":"https://example.com/a.png"}`
	if shown, _ := mustContent(t, `{"a":"b","f":`+image+`}`).View(Image).Content(); shown.JSON() != `{"f":`+image+`}` {
		t.Errorf("shown = %s", shown.JSON())
	}
}

func TestAKeyThatMayBeACredentialIsCheckedAndNeverEchoed(t *testing.T) {
	for _, key := range []string{"AKIA" + "QWERTYUIOPASDFGH", "ghp_" + "aBcDeFgHiJkLmNoPqRsTuVwXyZaBcDeFgH12",
		"key-" + strings.Repeat("qzx", 9)} {
		content := mustContent(t, `{"`+key+`":{"owner":"a@b"}}`)
		if fields := content.Fields(); len(fields) != 2 || fields[0].Text != key {
			t.Fatalf("the fields are %v", describe(fields))
		}
		if got := (Result{}).WithFindings(content, []Finding{{Field: 1, End: 3}}).Locations[0].Path; got != "/*/owner" {
			t.Errorf("the path is %s", got)
		}
	}
	names := []string{"customerBillingAddressLine2", "AWS_SECRET_ACCESS_KEY", "preferred_notification_channel",
		"x-amz-request-id"}
	if i := slices.IndexFunc(names, isGenerated); i >= 0 {
		t.Errorf("%s is taken for data", names[i])
	}
}

func TestAnErrorOfAnyShapeInRawIsAFailure(t *testing.T) {
	for value, failed := range map[string]bool{
		`"my zebra timed out"`: true, `true`: true, `503`: true, `["my zebra"]`: true, `{"code":"my zebra"}`: true,
		`{"kind":"my zebra"}`: true, `null`: false, `false`: false, `0`: false, `""`: false, `{}`: false, `[]`: false,
	} {
		r, err := ParseResult([]byte(`{"severity":0,"raw":{"error":`+value+`}}`), Score, mustContent(t, `"a"`))
		if err != nil || (r.Failure != nil) != failed || strings.Contains(fmt.Sprint(r.Failure), "zebra") {
			t.Errorf("%s gives %+v, %v", value, r.Failure, err)
		}
	}
}
