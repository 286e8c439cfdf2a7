package main

import (
	"fmt"
	"os"

	"handrail/cmd/handrail/internal/filecontent"
	"handrail/shared/guardrail"
)

// standardInput is the name for it, as TEXT or as a FILE.
const standardInput = "-"

// fromFile returns a request to check what a file holds.
func (in *input) fromFile(path string) (guardrail.Request, error) {
	var file filecontent.Content
	var err error
	if path == standardInput {
		path = "standard input"
		file, err = filecontent.Read(in.stdin, "")
	} else {
		file, err = filecontent.Open(path)
	}
	if err != nil {
		return guardrail.Request{}, fmt.Errorf("cannot check %s: %w", path, err)
	}
	if file.Guessed {
		fmt.Fprintf(in.stderr, "handrail: warning: %s is not UTF-8, so it was read as Windows-1252\n", path)
	}
	if fields := file.Fields(); len(fields) > 0 && fields[0].Holder() != "" {
		if _, err := guardrail.ParseRequest([]byte(fields[0].Holder())); err == nil {
			fmt.Fprintf(in.stderr, "handrail: warning: %s is checked as text; if it is a request, use --event\n", path)
		}
	}
	return in.override(guardrail.Request{Content: file.Content, Position: guardrail.Input})
}

// warnOfFileName keeps a check of a file's name from passing for a check of the file.
func (in *input) warnOfFileName(text string) {
	if info, err := os.Stat(text); err == nil && !info.IsDir() {
		fmt.Fprintln(in.stderr, "handrail: warning: TEXT names a file; only the name is checked unless you use --file")
	}
}
