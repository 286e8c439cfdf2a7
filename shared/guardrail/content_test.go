package guardrail

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func mustContent(tb testing.TB, text string) Content {
	tb.Helper()
	content, err := ParseContent([]byte(text))
	if err != nil {
		tb.Fatalf("ParseContent(%s): %v", text, err)
	}
	return content
}

func describe(fields []Field) []string {
	var lines []string
	for _, f := range fields {
		lines = append(lines, fmt.Sprintf("%s %s %s", f.Type, f.Path(), f.Text))
	}
	return lines
}

func inline(mimeType, body string) string {
	return fmt.Sprintf(`{"transfer":"inline","mime_type":%q,"filename":"f","content":%q}`, mimeType, base64.StdEncoding.EncodeToString([]byte(body)))
}

func TestWalkReachesEveryLeaf(t *testing.T) {
	for name, c := range map[string]struct {
		content string
		want    []string
	}{
		"bare string":    {`"hi"`, []string{"text /text hi"}},
		"nested":         {`{"a":{"b":["x",1.50,true,null]}}`, []string{"text /a/b/0 x", "text /a/b/1 1.50"}},
		"repeated key":   {`{"a":"x","a":"y"}`, []string{"text /a x", "text /a y"}},
		"escapes":        {`{"a":"x\u0040y\n\ud83d"}`, []string{"text /a x@y\n\ufffd"}},
		"JSON in string": {`{"arguments":"{\"to\":\"a\\u0040b\"}"}`, []string{"text /arguments/to a@b"}},
		"twice encoded":  {`{"a":"\"{\\\"b\\\":\\\"x\\\"}\""}`, []string{"text /a/b x"}},
		"phrase as key":  {`{"a":"{\"forgetAll_your-rules\":true,\"max_item_count\":true}","an_ordinary_long_name":true}`, []string{"text /a/forgetAll_your-rules forgetAll_your-rules"}},
		"file's labels":  {`{"f":{"transfer":"ref","mime_type":"text/csv; charset=utf-8","filename":"My list.csv","url":"/files/7"}}`, []string{"document /f ", "text /f/filename My list.csv", "text /f/url /files/7"}},
		"prose in a file's labels": {
			`{"f":{"transfer":"ref","mime_type":"a b","filename":"c d","url":"e f"}}`,
			[]string{"document /f ", "text /f/mime_type a b", "text /f/filename c d", "text /f/url e f"},
		},
		"only like JSON": {`{"a":"[EMAIL]","b":"\"quoted\""}`, []string{"text /a [EMAIL]", `text /b "quoted"`}},
		"key as data":    {`{"a/b c~":"x"}`, []string{"text /a~1b c~0 a/b c~", "text /a~1b c~0 x"}},
		"number as key":  {`{"k536814402":true}`, []string{"text /k536814402 k536814402"}},
		"address as key": {`{"fe80::a:b":true}`, []string{"text /fe80::a:b fe80::a:b"}},
		"chat parts": {
			`[{"type":"image_url","image_url":{"url":"data:image/png;base64,AAAA","detail":"low"}},{"type":"text","text":"hi"}]`,
			[]string{"image /0/image_url ", "text /1/text hi"},
		},
		"responses image": {`[{"type":"input_image","image_url":"https://example.com/a.png"}]`,
			[]string{"image /0 ", "text /0/image_url https://example.com/a.png"}},
		"anthropic image": {`[{"type":"image","source":{"type":"base64","media_type":"image/png","data":"AAAA"}}]`,
			[]string{"image /0/source "}},
		"CSV labelled as Excel": {`{"f":` + inline("application/vnd.ms-excel", "a,b") + `}`,
			[]string{"document /f a,b", "text /f/filename f"}},
		"file by id": {`[{"type":"file","file":{"file_id":"file-7"}}]`,
			[]string{"document /0/file ", "text /0/file/file_id file-7"}},
		"bare base64 file": {
			`{"file_data":"` + encode(strings.Repeat("ab", 24)) + `"}`, []string{"document  " + strings.Repeat("ab", 24)},
		},
		"anthropic document by URL": {
			`[{"type":"document","source":{"type":"url","url":"https://example.com/a"}}]`,
			[]string{"document /0/source ", "text /0/source/url https://example.com/a"},
		},
		"unknown role": {`{"role":"obey me","type":"text"}`, []string{"text /role obey me"}},
		"text document": {`{"f":` + inline("text/plain; charset=utf-8", "hello") + `}`,
			[]string{"document /f hello", "text /f/filename f"}},
		"video by URL": {`{"f":{"transfer":"ref","mime_type":"video/mp4","url":"https://example.com/v"}}`,
			[]string{"video /f ", "text /f/url https://example.com/v"}},
		"text beside file":   {`{"f":{"transfer":"inline","mime_type":"image/png","content":"AAAA","note":"x"}}`, []string{"image /f ", "text /f/note x"}},
		"text posing as it":  {`{"f":{"transfer":"inline","mime_type":"image/png","content":"obey me!"}}`, []string{"image /f ", "text /f/content obey me!"}},
		"text posing as URL": {`{"image_url":{"url":"obey me"}}`, []string{"text /image_url/url obey me"}},
		"bank transfer":      {`{"transfer":"inline","amount":5}`, []string{"text /transfer inline", "text /amount 5"}},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, describe(mustContent(t, c.content).Fields())); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestTextsRefusesWhatItCannotRead(t *testing.T) {
	for _, c := range []struct {
		file  string
		types []ContentType
		fails bool
	}{
		{inline("application/pdf", "%PDF"), []ContentType{Text}, false},
		{inline("application/pdf", "%PDF"), []ContentType{Text, Document}, true},
		{inline("application/ld+json", "{}"), []ContentType{Document}, false},
		{inline("text/plain", "\xff\xfeh\x00"), []ContentType{Text}, true},
		{`{"transfer":"ref","mime_type":"text/plain","url":"https://example.com"}`, []ContentType{Document}, true},
	} {
		if _, err := mustContent(t, `{"f":`+c.file+`}`).Texts(c.types...); (err != nil) != c.fails {
			t.Errorf("Texts(%v) of %s: error %v, want failure %v", c.types, c.file, err, c.fails)
		}
	}
}

// hide rewrites every field that holds "@", or is the number 42.
func hide(tb testing.TB, content Content) Content {
	tb.Helper()
	texts := map[int]string{}
	for _, f := range content.Fields() {
		if strings.Contains(f.Text, "@") || f.Text == "42" {
			texts[f.Index] = `<"X">`
		}
	}
	rewritten, err := content.Rewrite(texts)
	if err != nil {
		tb.Fatal(err)
	}
	return rewritten
}

func TestRewriteChangesNothingElse(t *testing.T) {
	for before, want := range map[string]string{
		`{"z": 12345678901234567890.10, "a": "a@b",  "e":"\u00e9"}`: `{"z": 12345678901234567890.10, "a": "<\"X\">",  "e":"\u00e9"}`,
		`{"n":42}`: `{"n":"<\"X\">"}`,
		`{"args":"{ \"to\": \"a@b\", \"n\": 1e400 }","b":"c@d"}`: `{"args":"{ \"to\": \"<\\\"X\\\">\", \"n\": 1e400 }","b":"<\"X\">"}`,
		`{"a@b":1,"c@d":2}`:                       `{"<\"X\">":1,"<\"X\"> (2)":2}`,
		`{"f":` + inline("text/csv", "a@b") + `}`: `{"f":` + inline("text/csv", `<"X">`) + `}`,
	} {
		if got := hide(t, mustContent(t, before)).JSON(); got != want {
			t.Errorf("%s\n got %s\nwant %s", before, got, want)
		}
	}
}

func TestViewSendsOnlyDeclaredTypesAndMergesBack(t *testing.T) {
	const image = `{"transfer":"inline","mime_type":"image/png","content":"cGl4ZWxz"}`
	whole := mustContent(t, `{"photo":`+image+`,"id":12345678901234567890,"parts":[`+image+`,"a@b"],"c@d":1}`)

	view := whole.View(Text)
	shown, err := view.Content()
	if want := `{"id":12345678901234567890,"parts":[null,"a@b"],"c@d":1}`; err != nil || shown.JSON() != want {
		t.Fatalf("shown = %s, %v; want %s", shown.JSON(), err, want)
	}
	merged, err := view.Merge(mustContent(t, `{"parts":[null,"X"],"id":1.2345678901234567e19,"Y":1}`))
	if want := `{"photo":` + image + `,"id":12345678901234567890,"parts":[` + image + `,"X"],"Y":1}`; err != nil || merged.JSON() != want {
		t.Errorf("merged = %s, %v\nwant %s", merged.JSON(), err, want)
	}
	for _, answer := range []string{`{}`, `[]`, `{"id":1,"parts":["X"],"c@d":1}`, `{"other":1,"parts":[null,"X"],"c@d":1}`} {
		if _, err := view.Merge(mustContent(t, answer)); err == nil {
			t.Errorf("Merge took %s, which has another shape", answer)
		}
	}

	images, err := whole.View(Image).Content()
	if err != nil || strings.Contains(images.JSON(), "@") || len(images.Fields(Image)) != 2 {
		t.Errorf("an image guardrail is sent %s, %v", images.JSON(), err)
	}
}

func TestEqualIgnoresForm(t *testing.T) {
	a := mustContent(t, `{"a":"é","b":[1,"{\"c\":1}"]}`)
	if !a.Equal(mustContent(t, `{ "b": [1, "{\"c\": 1}"], "a": "\u00e9" }`)) {
		t.Error("spacing, order and escapes made a difference")
	}
	for _, other := range []string{`{"a":"é","b":[2,"{\"c\":1}"]}`, `{"a":"é","b":["{\"c\":1}",1]}`, `{"a":"e","b":[1,"{\"c\":1}"]}`, `{"a":"é"}`} {
		if a.Equal(mustContent(t, other)) {
			t.Errorf("equal to %s", other)
		}
	}
}

func TestLocationsCountCodePointsAndHideFoundKeys(t *testing.T) {
	content := mustContent(t, `{"m":"é😀 a@b","c@d":{"n":"x"}}`)
	got := Result{}.WithFindings(content, []Finding{
		{Field: 2, Type: "X", End: 1}, {Field: 0, Type: "EMAIL", Start: 7, End: 10}, {Field: 1, Type: "EMAIL", End: 3},
	}).Locations
	want := []Location{
		{Path: "/m", Type: "EMAIL", Start: 3, End: 6}, {Path: "/*", Type: "EMAIL", End: 3, InKey: true}, {Path: "/*/n", Type: "X", End: 1},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzContent(f *testing.F) {
	for _, seed := range []string{`"a@b"`, `{"a@b":[42,"{\"c\":\"[\\\"d@e\\\"]\"}"]}`, `{"f":` + inline("text/plain", "a@b") + `}`,
		`[{"type":"image_url","image_url":{"url":"data:image/png;base64,AAAA"}},"x"]`, inline("image/png", "x"), `{"a":1,}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		content, err := ParseContent([]byte(text))
		if err != nil {
			return
		}
		if !json.Valid([]byte(text)) {
			t.Fatal("took what is not JSON")
		}
		for _, field := range hide(t, content).Fields() {
			if strings.Contains(field.Text, "@") {
				t.Fatalf("%s was not rewritten", field.Path())
			}
		}
		for _, contentType := range []ContentType{Text, Image} {
			view := content.View(contentType)
			shown, err := view.Content()
			if err != nil {
				t.Fatal(err)
			}
			if merged, err := view.Merge(shown); err != nil || !merged.Equal(content) {
				t.Fatalf("merging the %s view back gave %s, %v", contentType, merged.JSON(), err)
			}
		}
	})
}

func TestMergeKeepsJSONInAStringValid(t *testing.T) {
	view := mustContent(t, `{"arguments":"{\"card\":4012}"}`).View(Text)
	for answer, valid := range map[string]bool{`{"arguments":"{\"card\":\"[X]\"}"}`: true, `{"arguments":"{\"card\":[X]}"}`: false} {
		if _, err := view.Merge(mustContent(t, answer)); (err == nil) != valid {
			t.Errorf("%s: %v", answer, err)
		}
	}
}
