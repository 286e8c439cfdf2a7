package eval

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"handrail/shared/guardrail"
)

// maxTitleLines is how far down the header may be.
const maxTitleLines = 20

// header is the line that names the columns, and what it shows of the file.
type header struct {
	// line counts from 1, and rest is the data below it.
	line                     int
	rest                     []byte
	separator                rune
	text, file, label, width int
}

// findHeader tries each separator on each of the first lines, so that a title
// or a spreadsheet's "sep=" line may come first.
func findHeader(data []byte, columns Columns) (header, error) {
	h := header{rest: data}
	for line := range bytes.Lines(data) {
		h.line, h.rest = h.line+1, h.rest[len(line):]
		for _, h.separator = range ",;\t|" {
			names, _ := newReader(line, h.separator).Read() // what does not parse is no header
			column := func(want string) int {
				return slices.IndexFunc(names, func(name string) bool { return sameName(name, want) })
			}
			h.text, h.file, h.label, h.width = column(columns.Text), column(fileColumn), column(columns.Label), len(names)
			if max(h.text, h.file) >= 0 && h.label >= 0 {
				return h, nil
			}
		}
		if h.line == maxTitleLines {
			break
		}
	}
	return h, fmt.Errorf("no header names the columns %q and %q; name yours with --text-column and --label-column", columns.Text, columns.Label)
}

func newReader(data []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

func readCSV(data []byte, columns Columns) ([]Row, error) {
	h, err := findHeader(data, columns)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for reader := newReader(h.rest, h.separator); ; {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf(`line %d: %w; put such a text in quotes, and write each " in it as ""`, h.line+bad.StartLine, bad.Err)
		}
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) == 0 {
			continue
		}
		line, _ := reader.FieldPos(0)
		row, err := h.row(cells)
		if row.Line = h.line + line; err != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, err)
		}
		rows = append(rows, row)
	}
}

func (h header) row(cells []string) (row Row, err error) {
	if len(cells) > h.width {
		return row, fmt.Errorf("there are %d cells, but %d columns; put a text that holds %q in quotes", len(cells), h.width, h.separator)
	}
	cells = append(cells, make([]string, h.width-len(cells))...)
	row.Label = strings.TrimSpace(cells[h.label])
	if h.text < 0 {
		row.file = strings.TrimSpace(cells[h.file])
		return row, nil
	}
	row.Content, err = guardrail.TextContent(cells[h.text])
	return row, err
}
