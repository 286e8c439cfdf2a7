// Package moderation answers OpenAI's moderation API with any score guardrail.
package moderation

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"handrail/internal/jsontree"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/server/internal/request"
	"handrail/shared/server/reply"
)

const (
	defaultGuardrail = "toxicity-lite"
	maxInputs        = 2048
	concurrency      = 8
)

// Route is POST /v1/moderations.
type Route struct {
	Engine func() *engine.Engine
	// Guardrail, if set, stands for OpenAI's own model names in place of toxicity-lite.
	Guardrail string
}

// Moderate answers one request.
func (m Route) Moderate(w http.ResponseWriter, r *http.Request) error {
	body, err := request.JSON(r)
	if err != nil {
		return err
	}
	inputs, err := readInputs(body.Get("input"))
	if err != nil {
		return err
	}
	e := m.Engine()
	check, err := m.choose(e, body.Get("model"))
	if err != nil {
		return err
	}

	results := make([]result, len(inputs))
	group, ctx := errgroup.WithContext(r.Context())
	group.SetLimit(concurrency)
	for i, input := range inputs {
		group.Go(func() (err error) {
			defer guardrail.Recover(&err)
			results[i], err = moderate(ctx, e, check, input)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return reply.JSON(w, map[string]any{"id": "modr-" + rand.Text(), "model": check.ID, "results": results})
}

func (m Route) choose(e *engine.Engine, model *jsontree.Node) (plan.Check, error) {
	id := model.Text()
	if model != nil && model.Kind() != '"' {
		return plan.Check{}, reply.Errorf(reply.InvalidRequest, "model must be a string")
	}
	check, err := e.Registry.Guardrail(id)
	if err != nil && (id == "" || strings.HasPrefix(id, "omni-moderation") || strings.HasPrefix(id, "text-moderation")) {
		check, err = e.Registry.Guardrail(cmp.Or(m.Guardrail, defaultGuardrail))
	}
	if err != nil {
		return check, reply.Named(reply.UnknownGuardrail, err)
	}
	if check.ResultType != guardrail.Score {
		return check, reply.Errorf(reply.InvalidRequest, "model must name a score guardrail, and the result type of %s is %s", check.ID, check.ResultType)
	}
	return check, nil
}

// readInputs returns one content for each result: a string each, or all the parts together.
func readInputs(input *jsontree.Node) ([]guardrail.Content, error) {
	items := input.Items()
	all := func(is func(*jsontree.Node) bool) bool {
		return len(items) > 0 && !slices.ContainsFunc(items, func(item *jsontree.Node) bool { return !is(item) })
	}
	switch {
	case len(items) > maxInputs:
		return nil, reply.Errorf(reply.InvalidRequest, "input has more than the limit of %d items", maxInputs)
	case input.Kind() == '"', all(isPart):
		items = []*jsontree.Node{input}
	case !all(func(item *jsontree.Node) bool { return item.Kind() == '"' }):
		return nil, reply.Errorf(reply.InvalidRequest, "input must be a string, an array of strings, or an array of text and image_url parts")
	}
	contents := make([]guardrail.Content, len(items))
	for i, item := range items {
		var err error
		if contents[i], err = guardrail.ParseContent(item.JSON()); err != nil {
			return nil, err
		}
	}
	return contents, nil
}

func isPart(part *jsontree.Node) bool {
	kind := part.Get("type").Text()
	return kind == "text" && part.Get("text").Kind() == '"' || kind == "image_url" && part.Get("image_url").Get("url").Kind() == '"'
}

// moderate gives an error for a check that failed, since OpenAI's clients would take any result as checked.
func moderate(ctx context.Context, e *engine.Engine, check plan.Check, content guardrail.Content) (result, error) {
	if len(content.Fields(check.ContentTypes...)) < len(content.Fields()) {
		return result{}, reply.Errorf(reply.InvalidRequest, "%s reads only %v, and the input holds something else; name another guardrail as the model", check.ID, check.ContentTypes)
	}
	scored, err := e.Invoke(ctx, check.ID, guardrail.Request{Content: content, Position: guardrail.Input, GuardrailID: check.ID})
	if err != nil {
		return result{}, err
	}
	if scored.Failure != nil {
		return result{}, reply.Errorf(reply.CheckFailed, "%s could not check the input: %s", check.ID, scored.Failure.Message)
	}
	return newResult(scored, e.Threshold, content), nil
}
