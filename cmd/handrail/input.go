package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"handrail/shared/guardrail"
	"handrail/shared/project"
	"handrail/shared/source"
	"handrail/shared/telemetry"
)

// input is where check and invoke get their requests. Flags win over a request's own fields.
type input struct {
	*app
	event, file                    string
	jsonl, audit                   bool
	agent, position, tool, feature string
}

func (a *app) inputFlags(cmd *cobra.Command) *input {
	in := &input{app: a}
	flags := cmd.Flags()
	flags.StringVar(&in.event, "event", "", "read the request from `FILE`")
	flags.StringVar(&in.file, "file", "", "check what `FILE` holds: a text, or a PDF, Office, HTML or e-mail file")
	flags.BoolVar(&in.jsonl, "jsonl", false, "read a request a line, and write a result a line")
	flags.BoolVar(&in.audit, "audit", false, "write audit events to standard error")
	flags.StringVar(&in.agent, "agent", "", "the agent's `ID` (default \"default\")")
	flags.StringVar(&in.position, "position", "", "input, tool_input, tool_output, output or handoff (default \"input\")")
	flags.StringVar(&in.tool, "tool", "", "the tool's `NAME`, at a tool position")
	flags.StringVar(&in.feature, "feature", "", "the calling feature's `NAME`")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("agent", a.complete((*project.Project).Agents)))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("position", a.complete(positionNames)))
	return in
}

// answerer gives a request's answer, to be printed as JSON.
type answerer[T any] func(context.Context, guardrail.Request) (T, error)

// answerAll answers each request of the input. With --jsonl it prints them
// itself; otherwise show gets the one answer.
func answerAll[T any](ctx context.Context, in *input, text []string, answer answerer[T], show func(guardrail.Request, T) error) error {
	if len(text) > 1 {
		return errors.New("TEXT is one argument; put it in quotes")
	}
	if len(text) == 1 && (in.event != "" || in.jsonl) {
		return errors.New("give TEXT, or a request by --event or --jsonl, not both")
	}
	if in.file != "" && (len(text) == 1 || in.event != "" || in.jsonl) {
		return errors.New("give --file, or else TEXT or a request, not both")
	}
	if _, err := in.override(guardrail.Request{}); err != nil {
		return err
	}
	if in.audit {
		ctx = telemetry.NewContext(ctx, telemetry.Log(in.stderr))
	}
	if in.jsonl {
		return in.eachLine(func(req guardrail.Request) (any, error) { return answer(ctx, req) })
	}

	req, err := in.one(text)
	if err != nil {
		return err
	}
	result, err := answer(ctx, req)
	if err != nil {
		return err
	}
	return show(req, result)
}

func (in *input) one(text []string) (guardrail.Request, error) {
	if in.file != "" || len(text) == 1 && text[0] == standardInput {
		return in.fromFile(cmp.Or(in.file, standardInput))
	}
	if len(text) == 1 {
		in.warnOfFileName(text[0])
		if !utf8.ValidString(text[0]) {
			return guardrail.Request{}, errors.New("TEXT is not valid UTF-8")
		}
		content, err := guardrail.TextContent(text[0])
		if err != nil {
			return guardrail.Request{}, err
		}
		return in.override(guardrail.Request{Content: content, Position: guardrail.Input})
	}

	reader, err := in.open()
	if err != nil {
		return guardrail.Request{}, err
	}
	defer reader.Close()
	data, err := io.ReadAll(io.LimitReader(reader, guardrail.MaxRequestBytes+1))
	if err != nil {
		return guardrail.Request{}, err
	}
	req, err := in.parse(data)
	if opening := bytes.TrimSpace(data); err != nil && len(opening) > 0 && opening[0] != '{' {
		err = fmt.Errorf(`%w; a request looks like {"content": "…"}, `+
			`and plain text goes in the TEXT argument, or give - to read it here`, err)
	}
	return req, err
}

// open returns the input as UTF-8, if a byte-order mark says that it is UTF-16.
func (in *input) open() (io.ReadCloser, error) {
	file := io.NopCloser(in.stdin)
	if in.event != "" && in.event != "-" {
		opened, err := os.Open(in.event)
		if err != nil {
			return nil, err
		}
		file = opened
	} else if isTerminal(in.stdin) && !in.jsonl {
		return nil, errors.New("nothing to check: give TEXT, --file FILE, --event FILE, or a request on standard input")
	}
	return struct {
		io.Reader
		io.Closer
	}{transform.NewReader(file, unicode.BOMOverride(transform.Nop)), file}, nil
}

func (in *input) parse(data []byte) (guardrail.Request, error) {
	if len(data) > guardrail.MaxRequestBytes {
		return guardrail.Request{}, errors.New("the request is over the size limit of 6 MB")
	}
	data, guessed, err := source.UTF8(data)
	if err != nil {
		return guardrail.Request{}, err
	}
	if guessed {
		fmt.Fprintln(in.stderr, "handrail: warning: a request is not UTF-8, so it was read as Windows-1252")
	}
	req, err := guardrail.ParseCheck(data)
	if err != nil {
		return req, err
	}
	return in.override(req)
}

func (in *input) override(req guardrail.Request) (_ guardrail.Request, err error) {
	req.AgentID, req.Tool, req.Feature = cmp.Or(in.agent, req.AgentID), cmp.Or(in.tool, req.Tool), cmp.Or(in.feature, req.Feature)
	if in.position != "" {
		req.Position, err = guardrail.ParsePosition(in.position)
	}
	return req, err
}

// eachLine prints each answer as soon as it has it, so that another program
// can hold a conversation over the pipes.
func (in *input) eachLine(answer func(guardrail.Request) (any, error)) error {
	reader, err := in.open()
	if err != nil {
		return err
	}
	defer reader.Close()
	lines := bufio.NewReaderSize(reader, 64<<10)
	for {
		line, err := readLine(lines)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if len(bytes.TrimSpace(line)) == 0 && len(line) <= guardrail.MaxRequestBytes {
			continue
		}
		var result any
		req, err := in.parse(line)
		if err == nil {
			result, err = answer(req)
		}
		if err != nil {
			result = map[string]string{"error": err.Error()}
		}
		if err := in.printJSON(result); err != nil {
			return err
		}
	}
}

// readLine keeps only as much of an endless line as shows that it is too long.
func readLine(r *bufio.Reader) (line []byte, err error) {
	for more := true; more; {
		var part []byte
		if part, more, err = r.ReadLine(); err != nil && len(line) == 0 {
			return nil, err
		}
		if len(line) <= guardrail.MaxRequestBytes {
			line = append(line, part...)
		}
	}
	return line, nil
}
