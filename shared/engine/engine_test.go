package engine

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/telemetry"
)

func stepOf(id string, resultType guardrail.ResultType, action plan.Action, answer func(text string) guardrail.Result) plan.Step {
	check := guardrail.Func(func(_ context.Context, req guardrail.Request) (guardrail.Result, error) {
		return answer(req.Content.Fields()[0].Text), nil
	})
	return plan.Step{
		Check:     plan.Check{ID: id, Guardrail: check, ResultType: resultType},
		Positions: guardrail.Positions(), Trigger: plan.AtSeverity(5), Action: action, OnFailure: plan.FailBySeverity,
	}
}

// finds scores 10 on a text that holds word.
func finds(word string, action plan.Action) plan.Step {
	return stepOf("finds-"+word, guardrail.Score, action, func(text string) guardrail.Result {
		result := guardrail.Scored(map[string]float64{word: float64(min(1, strings.Count(text, word)))})
		result.Raw = map[string]any{"echo": text}
		return result
	})
}

func hides(word string, action plan.Action) plan.Step {
	return stepOf("hides-"+word, guardrail.Transform, action, func(text string) guardrail.Result {
		content, _ := guardrail.TextContent(strings.ReplaceAll(text, word, "*"))
		return guardrail.Transformed(content)
	})
}

func fails(resultType guardrail.ResultType, severity int, action plan.Action, mode plan.FailMode) plan.Step {
	step := stepOf("fails", resultType, action, func(string) guardrail.Result {
		return guardrail.Failed(resultType, severity, errors.New("down"))
	})
	step.OnFailure = mode
	return step
}

func with(step plan.Step, change func(*plan.Step)) plan.Step {
	change(&step)
	return step
}

// slow makes step remote, answering after delay.
func slow(step plan.Step, delay time.Duration) plan.Step {
	inner := step.Guardrail
	step.Remote = true
	step.Guardrail = guardrail.Func(func(ctx context.Context, req guardrail.Request) (guardrail.Result, error) {
		result, err := inner.Check(ctx, req)
		select {
		case <-time.After(delay):
			return result, err
		case <-ctx.Done():
			return guardrail.Result{}, ctx.Err()
		}
	})
	return step
}

type holdsInMemory struct{ holds []Hold }

func (h *holdsInMemory) Hold(_ context.Context, hold Hold) (string, error) {
	h.holds = append(h.holds, hold)
	return "h1", nil
}

func textRequest(text string) guardrail.Request {
	content, _ := guardrail.TextContent(text)
	return guardrail.Request{Content: content, Position: guardrail.Input, AgentID: "bot", RunID: "r-17"}
}

// brief is a decision as "verdict content actions breached warnings".
func brief(d Decision, err error) string {
	if err != nil {
		return err.Error()
	}
	text := "-"
	if !d.Content.IsZero() {
		text = d.Content.Fields()[0].Text
	}
	var actions []plan.Action
	for _, outcome := range d.Results {
		actions = append(actions, outcome.Action)
	}
	return fmt.Sprintf("%s %s %v %d %d", d.Verdict, text, actions, len(d.Breached), len(d.Warnings))
}

func TestActions(t *testing.T) {
	const score, transform = guardrail.Score, guardrail.Transform
	reviewed := func(s *plan.Step) { s.Target = "safety" }
	monitored := func(s *plan.Step) { s.Monitor = true }
	for _, c := range []struct {
		want  string
		steps []plan.Step
	}{
		{"allow ab [pass] 0 0", []plan.Step{finds("c", plan.Block)}},
		{"block - [block] 1 0", []plan.Step{finds("a", plan.Block), finds("b", plan.Block)}},
		{"allow ab [warn log] 1 1", []plan.Step{finds("a", plan.Warn), finds("b", plan.Log)}},
		{"allow *b [apply pass] 0 0", []plan.Step{hides("a", plan.Apply), finds("a", plan.Block)}},
		{"block - [pass reject] 1 0", []plan.Step{hides("c", plan.Reject), hides("a", plan.Reject)}},
		{"block - [block] 1 0", []plan.Step{finds("a", plan.Escalate)}},
		{"escalate - [escalate pass apply] 1 0", []plan.Step{with(finds("a", plan.Escalate), reviewed), finds("c", plan.Block), hides("b", plan.Apply)}},
		{"block - [escalate block] 2 0", []plan.Step{with(finds("a", plan.Escalate), reviewed), finds("b", plan.Block), hides("b", plan.Apply)}},
		{"block - [escalate reject] 2 0", []plan.Step{with(finds("a", plan.Escalate), reviewed), hides("b", plan.Reject)}},
		{"reask - [reask] 1 0", []plan.Step{with(finds("a", plan.Reask), func(s *plan.Step) { s.MaxReasks = 1 })}},
		{"block - [block] 1 0", []plan.Step{finds("a", plan.Reask)}},
		{"allow ab [apply pass block] 1 0", []plan.Step{with(hides("a", plan.Apply), monitored), with(finds("a", plan.Block), monitored), with(finds("b", plan.Block), monitored)}},
		{"block - [block] 1 0", []plan.Step{with(hides("a", plan.Apply), monitored), finds("a", plan.Block)}},

		{"block - [block] 1 0", []plan.Step{fails(score, 5, plan.Block, plan.FailBySeverity)}},
		{"allow ab [pass] 0 1", []plan.Step{fails(score, 4, plan.Block, plan.FailBySeverity)}},
		{"block - [block] 1 0", []plan.Step{fails(score, 0, plan.Warn, plan.FailClosed)}},
		{"block - [block] 1 0", []plan.Step{fails(transform, 1, plan.Apply, plan.FailBySeverity)}},
		{"allow ab [skip] 0 1", []plan.Step{fails(transform, 0, plan.Apply, plan.FailBySeverity)}},
		{"block - [reject] 1 0", []plan.Step{fails(transform, 0, plan.Reject, plan.FailBySeverity)}},
		{"allow ab [skip] 0 1", []plan.Step{fails(guardrail.Annotate, 10, plan.Apply, plan.FailOpen)}},
		{"block - [block] 1 0", []plan.Step{fails(guardrail.Enrich, 0, plan.Apply, plan.FailClosed)}},
		{"block - [escalate block] 2 0", []plan.Step{with(finds("a", plan.Escalate), reviewed), fails(transform, 10, plan.Apply, plan.FailBySeverity)}},
		{"block - [block] 1 0", []plan.Step{stepOf("panics", score, plan.Block, func(string) guardrail.Result { panic("boom") })}},
		{"allow ab [] 0 1", []plan.Step{with(finds("a", plan.Block), func(s *plan.Step) { s.Tool = "send" })}},
	} {
		e := Engine{Holder: &holdsInMemory{}}
		if got := brief(e.Run(t.Context(), &plan.Plan{Steps: c.steps}, textRequest("ab"))); got != c.want {
			t.Errorf("%s: got %q, want %q", c.steps[0].Explain(), got, c.want)
		}
	}
}

func TestEscalationTakesTheFirstMatchingRouteAndHoldsRedactedText(t *testing.T) {
	p := &plan.Plan{
		Steps: []plan.Step{finds("a", plan.Escalate), hides("b", plan.Apply)},
		Routes: []plan.Route{
			{Guardrails: []string{"other"}, Target: "no"}, {Positions: []guardrail.Position{guardrail.Output}, Target: "no"},
			{MinSeverity: 10, Target: "safety"}, {Target: "no"},
		},
	}
	holder := &holdsInMemory{}
	d, err := (&Engine{Holder: holder}).Run(t.Context(), p, textRequest("ab"))
	if err != nil || d.Escalation.ID != "h1" || d.Escalation.Target != "safety" || holder.holds[0].Request.Content.JSON() != `{"text":"a*"}` {
		t.Errorf("got %+v, %v, holding %+v", d, err, holder.holds)
	}
	if got := brief(new(Engine).Run(t.Context(), p, textRequest("ab"))); got != "block - [escalate apply] 1 1" {
		t.Errorf("with nowhere to hold it: %s", got)
	}
}

func TestDecisionHoldsOneCopyOfTheTextAndChains(t *testing.T) {
	var log bytes.Buffer
	ctx := telemetry.NewContext(t.Context(), telemetry.Log(&log))
	p := &plan.Plan{Steps: []plan.Step{finds("z", plan.Warn), hides("secret", plan.Apply)}}
	d, err := new(Engine).Run(ctx, p, textRequest("zebra secret"))
	if err != nil {
		t.Fatal(err)
	}
	data, err := d.Encode()
	if err != nil || bytes.Count(data, []byte("zebra")) != 1 {
		t.Errorf("got %s, %v", data, err)
	}
	if next, err := guardrail.ParseRequest(data); err != nil || next.Content.JSON() != `{"text":"zebra *"}` || next.RunID != "r-17" {
		t.Errorf("as a request: %+v, %v", next, err)
	}
	if events := log.String(); strings.Contains(events, "zebra") || !strings.Contains(events, `"action":"warn"`) || !strings.Contains(events, `"run_id":"r-17"`) {
		t.Errorf("audit log: %s", events)
	}
}

func TestRemoteChecksOverlapButNeverOvertakeATransform(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var seen []string
		spy := slow(stepOf("spy", guardrail.Score, plan.Block, func(text string) guardrail.Result {
			mu.Lock()
			defer mu.Unlock()
			seen = append(seen, text)
			return guardrail.Scored(nil)
		}), time.Second)
		p := &plan.Plan{Steps: []plan.Step{spy, finds("c", plan.Block), slow(hides("a", plan.Apply), time.Second), spy, spy, spy}}

		start := time.Now()
		if got := brief(new(Engine).Run(t.Context(), p, textRequest("ab"))); got != "allow *b [pass pass apply pass pass pass] 0 0" {
			t.Error(got)
		}
		if took := time.Since(start); took != 2*time.Second || !slices.Equal(seen, []string{"ab", "*b", "*b", "*b"}) {
			t.Errorf("took %v on the fake clock, and sent %q", took, seen)
		}
	})
}

func randomStep(t *rapid.T) plan.Step {
	word := rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "word")
	scoreAction := rapid.SampledFrom([]plan.Action{plan.Block, plan.Warn, plan.Log, plan.Escalate, plan.Reask}).Draw(t, "action")
	transformAction := rapid.SampledFrom([]plan.Action{plan.Apply, plan.Apply, plan.Reject}).Draw(t, "transform action")
	severity := rapid.SampledFrom([]int{0, 10}).Draw(t, "severity")
	mode := rapid.SampledFrom([]plan.FailMode{plan.FailClosed, plan.FailOpen, plan.FailBySeverity}).Draw(t, "mode")
	step := []plan.Step{
		finds(word, scoreAction), finds(word, scoreAction), hides(word, transformAction),
		fails(guardrail.Score, severity, plan.Block, mode), fails(guardrail.Transform, severity, transformAction, mode),
	}[rapid.IntRange(0, 4).Draw(t, "kind")]
	step.Target, step.MaxReasks = "safety", 1
	return step
}

func TestConcurrentExecutionEqualsListOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		inOrder := &plan.Plan{Steps: rapid.SliceOfN(rapid.Custom(randomStep), 1, 24).Draw(t, "steps")}
		concurrent := &plan.Plan{}
		for _, step := range inOrder.Steps {
			if delay := rapid.IntRange(0, 9).Draw(t, "delay"); delay > 2 {
				step = slow(step, time.Duration(delay)*time.Second)
			}
			concurrent.Steps = append(concurrent.Steps, step)
		}
		req := textRequest(rapid.StringMatching("[abd]{1,3}").Draw(t, "text"))
		rapid.SyncTest(t, func(t *rapid.T) {
			e := Engine{Holder: &holdsInMemory{}}
			if want, got := brief(e.Run(t.Context(), inOrder, req)), brief(e.Run(t.Context(), concurrent, req)); got != want {
				t.Fatalf("got %s, but list order gives %s", got, want)
			}
		})
	})
}

func TestNoFaultAllowsUnlessThePolicyFailsOpen(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := &plan.Plan{Steps: rapid.SliceOfN(rapid.Custom(randomStep), 1, 6).Draw(t, "steps"), RunAll: rapid.Bool().Draw(t, "run all")}
		d, err := (&Engine{Holder: &holdsInMemory{}}).Run(t.Context(), p, textRequest("d"))
		if err != nil || (d.Verdict == Allow) == d.Content.IsZero() {
			t.Fatalf("got %+v, %v", d, err)
		}
		if d.Verdict != Allow {
			return
		}
		failures := 0
		for i, step := range p.Steps {
			if result := d.Results[i].Result; result.Failure != nil {
				if failures++; step.OnFailure == plan.FailClosed || step.OnFailure == plan.FailBySeverity && result.Severity > 0 {
					t.Fatalf("allowed although step %d fails closed", i)
				}
			}
		}
		if len(d.Warnings) != failures {
			t.Fatalf("%d failures, but %d warnings", failures, len(d.Warnings))
		}
	})
}
