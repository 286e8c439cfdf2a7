// Package eval scores a guardrail on labelled data.
package eval

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"handrail/cmd/handrail/internal/filecontent"
	"handrail/shared/guardrail"
)

// Row is one labelled example.
type Row struct {
	Line    int
	Content guardrail.Content
	// file is the path of a file that holds the content, from the folder of the data.
	file  string
	Label string
	// Spans is nil unless the row marks spans, in place of a label.
	Spans []Span
}

// Span is a marked stretch of a row's text, in code points.
type Span struct {
	Type  string `json:"type"`
	Start int    `json:"start"`
	End   int    `json:"end"`
}

// fileColumn may stand in for the text's column.
const fileColumn = "file"

// Columns name the text and the label, in any letter case. They default to "text" and "label".
type Columns struct{ Text, Label string }

// Read parses UTF-8 data as JSON Lines or as CSV, by its name or else its first character.
func Read(name string, data []byte, columns Columns) (rows []Row, err error) {
	columns.Text, columns.Label = cmp.Or(columns.Text, "text"), cmp.Or(columns.Label, "label")
	if !bytes.Contains(data, []byte("\n")) {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	extension := strings.ToLower(filepath.Ext(name))
	if strings.Contains(extension, "json") || extension != ".csv" && bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		rows, err = readJSONL(data, columns)
	} else {
		rows, err = readCSV(data, columns)
	}
	if err == nil && len(rows) == 0 {
		err = errors.New("there are no rows")
	}
	for i := 0; i < len(rows) && err == nil; i++ {
		err = rows[i].load(filepath.Dir(name))
	}
	return rows, err
}

func (r *Row) load(folder string) error {
	if !r.Content.IsZero() {
		return nil
	}
	if !filepath.IsAbs(r.file) {
		r.file = filepath.Join(folder, r.file)
	}
	file, err := filecontent.Open(r.file)
	if err != nil {
		return fmt.Errorf("line %d: %w", r.Line, err)
	}
	r.Content = file.Content
	return nil
}

func readJSONL(data []byte, columns Columns) ([]Row, error) {
	var rows []Row
	number := 0
	for line := range bytes.Lines(data) {
		if number++; len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		row, err := readJSONRow(line, columns)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		row.Line = number
		rows = append(rows, row)
	}
	return rows, nil
}

func readJSONRow(line []byte, columns Columns) (row Row, err error) {
	var written map[string]json.RawMessage
	if json.Unmarshal(bytes.TrimPrefix(line, []byte("\ufeff")), &written) != nil {
		return row, errors.New("each line must be one JSON object")
	}
	get := func(key string) json.RawMessage {
		value := written[key]
		for name, other := range written {
			if value == nil && sameName(name, key) {
				value = other
			}
		}
		if string(value) == "null" {
			return nil
		}
		return value
	}

	text := get(columns.Text)
	if text == nil {
		text = get("content")
	}
	if text != nil {
		row.Content, err = guardrail.ParseContent(text)
	} else if json.Unmarshal(get(fileColumn), &row.file) != nil {
		err = fmt.Errorf("there is no %q; name the key with --text-column", columns.Text)
	}
	if err != nil {
		return row, err
	}
	switch label, spans := get(columns.Label), get("spans"); {
	case label != nil:
		if json.Unmarshal(label, &row.Label) != nil {
			row.Label = string(label)
		}
		row.Label = strings.TrimSpace(row.Label)
	case spans == nil:
		return row, fmt.Errorf(`there is no %q or "spans"; name the key with --label-column`, columns.Label)
	case json.Unmarshal(spans, &row.Spans) != nil:
		return row, errors.New(`"spans" must be a list of {"type", "start", "end"}`)
	}
	return row, nil
}

func sameName(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }
