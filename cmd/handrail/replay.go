package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"handrail/internal/replay"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/project"
	"handrail/shared/source"
)

func (a *app) replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Show what an agent's rules would do to recorded conversations",
		Long: "FILE has one {\"messages\": […], \"tools\": […]} a line, in OpenAI's chat form; - is standard input.\n" +
			"No model is called. The exit status is 1 if any conversation would not have come through whole.",
		Example: "  handrail replay --agent tool-agent conversations.jsonl",
		Args:    cobra.ExactArgs(1),
	}
	agent := cmd.Flags().String("agent", "", "the agent's `ID` (default: a line's agent_id, or \"default\")")
	transcript := cmd.Flags().Bool("transcript", false, "show every conversation in full, as is done for a single one")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("agent", a.complete((*project.Project).Agents)))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		e, err := a.engine()
		if err != nil {
			return err
		}
		if *agent != "" {
			if _, err := e.Registry.Plan(*agent); err != nil {
				return err
			}
		}
		file, err := (&input{app: a, event: args[0], jsonl: true}).open()
		if err != nil {
			return err
		}
		defer file.Close()
		r := replayer{app: a, engine: e, agent: *agent, transcript: *transcript}
		one := func(line int, record []byte, only bool) error { return r.one(cmd.Context(), line, record, only) }
		if err := eachRecord(file, one); err != nil {
			return err
		}
		return r.finish(args[0])
	}
	return cmd
}

// eachRecord reads a record a line. A file that is one JSON value, or a list of them, is read too, however it is laid out.
func eachRecord(file io.Reader, take func(line int, record []byte, only bool) error) error {
	start, err := io.ReadAll(io.LimitReader(file, guardrail.MaxRequestBytes+1))
	if err != nil {
		return err
	}
	if len(start) <= guardrail.MaxRequestBytes && json.Valid(start) {
		var records []json.RawMessage
		if json.Unmarshal(start, &records) != nil {
			records = []json.RawMessage{start}
		}
		for i, record := range records {
			if err := take(i+1, record, len(records) == 1); err != nil {
				return err
			}
		}
		return nil
	}
	lines := bufio.NewReaderSize(io.MultiReader(bytes.NewReader(start), file), 64<<10)
	for number := 1; ; number++ {
		line, err := readLine(lines)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && len(bytes.TrimSpace(line)) > 0 {
			err = take(number, line, false)
		}
		if err != nil {
			return err
		}
	}
}

type replayer struct {
	*app
	engine                   *engine.Engine
	agent                    string
	transcript               bool
	total, whole, unreadable int
}

func (r *replayer) one(ctx context.Context, line int, record []byte, only bool) error {
	r.total++
	report, err := r.run(ctx, record)
	if report.Whole {
		r.whole++
	}
	switch {
	case err != nil && r.forPeople():
		r.unreadable++
		r.screen().printf("line %d: %s\n", line, printable(err.Error()))
	case err != nil:
		r.unreadable++
		return r.printJSON(map[string]any{"line": line, "error": err.Error()})
	case r.forPeople():
		r.screen().replay(line, report, only || r.transcript)
	default:
		return r.printJSON(struct {
			Line int `json:"line"`
			replay.Report
		}{line, report})
	}
	return nil
}

func (r *replayer) run(ctx context.Context, record []byte) (replay.Report, error) {
	if len(record) > guardrail.MaxRequestBytes {
		return replay.Report{}, errors.New("the conversation is over the size limit of 6 MB")
	}
	record, guessed, err := source.UTF8(record)
	if err != nil {
		return replay.Report{}, err
	}
	if guessed {
		fmt.Fprintln(r.stderr, "handrail: warning: a conversation is not UTF-8, so it was read as Windows-1252")
	}
	session, err := replay.Open(r.engine, r.agent, record)
	if err != nil {
		return replay.Report{}, err
	}
	return session.Run(ctx)
}

func (r *replayer) finish(path string) error {
	if r.forPeople() && r.total > 0 {
		r.screen().printf("%d of %s came through whole: every call and answer as recorded.\n",
			r.whole, count(r.total, "conversation"))
	}
	switch {
	case r.total == 0:
		return fmt.Errorf("%s holds no conversation", path)
	case r.unreadable > 0:
		return fmt.Errorf("%s of %s could not be read", count(r.unreadable, "line"), path)
	case r.whole < r.total:
		return errHalted
	default:
		return nil
	}
}
