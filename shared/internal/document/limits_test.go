package document

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"handrail/internal/benchratio"
	"handrail/internal/testdocs"
	"handrail/shared/guardrail"
	"handrail/shared/internal/document/extract"
)

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAFileThatExpandsPastALimitIsRefusedInBoundedMemory(t *testing.T) {
	spaces := strings.Repeat(" ", extract.MaxExpandedBytes+1)
	megabyte := testdocs.Stream("/Subtype/Form", spaces[:1<<20])
	nested := testdocs.DOCX("a")
	for range maxDepth {
		nested = testdocs.Office(map[string]string{"inner.docx": string(nested)})
	}
	var doubling []string
	for i := range 40 {
		doubling = append(doubling, testdocs.Stream(fmt.Sprintf("/Resources<</XObject<</X %d 0 R>>>>", i+6),
			"/X Do /X Do"+spaces[:500]))
	}
	const forms = "/XObject<</X 5 0 R>>"
	for name, c := range map[string]struct {
		data          []byte
		mostMegabytes uint64
	}{
		"archive":          {testdocs.Office(map[string]string{"word/document.xml": spaces}), 1},
		"nested archives":  {nested, 4},
		"one long XML run": {testdocs.DOCX(spaces[:32<<20]), 16},
		"repeated string": {testdocs.Office(map[string]string{
			"xl/sharedStrings.xml":     "<si><t>" + strings.Repeat("a", 1<<20) + "</t></si>",
			"xl/worksheets/sheet1.xml": strings.Repeat(`<c t="s"><v>0</v></c>`, 1000),
		}), 64},
		"stream": {page{Content: spaces}.Bytes(), 64},
		"repeated form": {page{Content: strings.Repeat("/X Do ", 100), Resources: forms,
			Objects: []string{megabyte}}.Bytes(), 8},
		"forms that double": {page{Content: "/X Do", Resources: forms, Objects: doubling}.Bytes(), 128},
		"long array":        {page{Content: "[" + strings.Repeat("1 ", 4<<20)}.Bytes(), 128},
		"deep array":        {page{Content: strings.Repeat("[", 1000)}.Bytes(), 1},
		"wide Unicode map": {page{
			Content: "/F2 9 Tf", Fonts: "/F2" + compositeFont,
			Objects: []string{testdocs.Stream("", strings.Repeat("<0000><ffff><0041> ", 9000)+"endbfrange")},
		}.Bytes(), 128},
	} {
		var got guardrail.Reading
		used := allocated(func() { got = readFile("", c.data) })
		if got.Unread != string(extract.TooLarge) || used > c.mostMegabytes<<20 {
			t.Errorf("%s: unread is %q after %d MB, want too_large within %d", name, got.Unread, used>>20, c.mostMegabytes)
		}
	}
}

func TestTheFilesOfARequestShareTheLimit(t *testing.T) {
	var files []string
	for _, word := range []string{"a", "b", "c", "d"} {
		files = append(files, testdocs.Inline(testdocs.DOCXType, testdocs.DOCX(strings.Repeat(word, 1800_000))))
	}
	content, err := guardrail.ParseContent([]byte("[" + strings.Join(files, ",") + "]"))
	if err != nil {
		t.Fatal(err)
	}
	if fields := Read(content).Fields(); fields[2].Unread() != "" || fields[3].Unread() != "too_large" {
		t.Errorf("the last two files are unread for %q and %q", fields[2].Unread(), fields[3].Unread())
	}
}

func BenchmarkRatioTenTimesTheDocument(b *testing.B) {
	repeat := func(format string, n int) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	const line = "Line %d of the quarterly report, with a few more words"
	for name, file := range map[string]func(lines int) (string, []byte){
		"PDF": func(n int) (string, []byte) { return "", page{Content: repeat(testdocs.Show(line), n)}.Bytes() },
		"DOCX": func(n int) (string, []byte) {
			return "", testdocs.Office(map[string]string{"word/document.xml": testdocs.Body(repeat(testdocs.Paragraph(line),
				n))})
		},
		"XLSX": func(n int) (string, []byte) {
			return "", testdocs.Office(map[string]string{
				"xl/sharedStrings.xml":     repeat("<si><t>"+line+"</t></si>", n),
				"xl/worksheets/sheet1.xml": repeat(`<row><c t="s"><v>%d</v></c></row>`, n),
			})
		},
		"HTML": func(n int) (string, []byte) { return "text/html", []byte(repeat("<b>"+line+"</b> ", n)) },
		"mail": func(n int) (string, []byte) {
			const part = "--b\nContent-Transfer-Encoding: quoted-printable\n\n" + line + "\n"
			return "message/rfc822", []byte("Content-Type: multipart/mixed; boundary=b\n\n" + repeat(part, n))
		},
	} {
		b.Run(name, func(b *testing.B) {
			reading := func(lines int) func() {
				mimeType, data := file(lines)
				return func() {
					if unread := readFile(mimeType, data).Unread; unread != "" {
						b.Fatal(unread)
					}
				}
			}
			large, small := reading(20_000), reading(2_000)
			benchratio.Report(b, 12, large, small)
			b.ReportMetric(float64(allocated(large))/float64(allocated(small)), "memory-ratio")
		})
	}
}
