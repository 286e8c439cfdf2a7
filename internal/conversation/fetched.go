package conversation

import (
	"context"
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// This file keeps the URL or id of an attached file from being rewritten. The provider fetches it and the model
// never reads it, so a marker there hides nothing and loses the file. Rules that only judge still see it.

// blankURL stands for such a URL while a rule rewrites the rest.
const blankURL = "https://file.invalid/"

func isAttachment(part *Part) bool { return part.Kind == File && part.author != Model }

// fetchedIn returns the URLs and ids of the attached files in the content of some parts, by their paths.
func fetchedIn(content guardrail.Content, parts ...*Part) map[string]string {
	fetched := map[string]string{}
	for _, field := range content.Fields(guardrail.Text) {
		if field.IsKey || field.File != nil || strings.ContainsAny(field.Text, " \t\r\n") {
			continue
		}
		scheme, _, isURL := strings.Cut(field.Text, "://")
		if field.Name != "file_id" && (!isURL || !IsWord(scheme) || field.Name == "filename") {
			continue
		}
		index, rest := splitPath(field.Path(), len(parts))
		if index >= 0 && isAttachment(parts[index]) && (field.OfFile || rest == "/video_url/url") {
			fetched[field.Path()] = field.Text
		}
	}
	return fetched
}

// withFetched returns content with the given URLs in their places.
func withFetched(content guardrail.Content, fetched map[string]string) (guardrail.Content, error) {
	return rewriteTexts(content, func(field guardrail.Field) string {
		if url, isFetched := fetched[field.Path()]; isFetched && !field.IsKey && field.File == nil {
			return url
		}
		return field.Text
	})
}

// sparingFetched returns the job's steps, with the URLs of its files hidden from those that rewrite text.
func sparingFetched(j job) []plan.Step {
	if !slices.ContainsFunc(j.parts, isAttachment) {
		return j.steps
	}
	steps := slices.Clone(j.steps)
	for i := range steps {
		step := &steps[i]
		mayFetch := step.Remote && slices.Contains(step.ContentTypes, guardrail.Image)
		if !mayFetch && (step.Rewrites() || step.ResultType == guardrail.Transform) {
			step.Guardrail = sparing{step.Guardrail, j.parts}
		}
	}
	return steps
}

type sparing struct {
	inner guardrail.Guardrail
	parts []*Part
}

func (g sparing) Check(ctx context.Context, req guardrail.Request) (result guardrail.Result, err error) {
	given, fetched, blanks := req.Content, fetchedIn(req.Content, g.parts...), map[string]string{}
	for path := range fetched {
		blanks[path] = blankURL
	}
	if req.Content, err = withFetched(given, blanks); err != nil {
		return result, err
	}
	switch result, err = g.inner.Check(ctx, req); {
	case err != nil, result.Content.IsZero():
	case result.Content.JSON() == req.Content.JSON():
		result.Content = given
	default:
		result.Content, err = withFetched(result.Content, fetched)
	}
	return result, err
}

// keepingFetched undoes any change to the URL of a file that was made outside the steps, as for a value that is
// first recognised in a later turn.
func (p *Part) keepingFetched(value *jsontree.Node) *jsontree.Node {
	before, errBefore := contentOf(p.Original())
	after, errAfter := contentOf(value)
	if errBefore != nil || errAfter != nil {
		return value
	}
	kept, err := withFetched(after, fetchedIn(before, p))
	if err != nil {
		return value
	}
	if value = jsontree.Trusted(kept.JSON()).Get("text"); saysTheSame(value, p.Original()) {
		return p.Original()
	}
	return value
}

// saysTheSame reports whether two values differ at most in how their strings are escaped.
func saysTheSame(a, b *jsontree.Node) bool {
	if a.Kind() != b.Kind() || a.Text() != b.Text() || a.Kind() == '0' && a.Raw() != b.Raw() {
		return false
	}
	return slices.EqualFunc(a.Children(), b.Children(), func(a, b *jsontree.Node) bool {
		return a.Name() == b.Name() && saysTheSame(a, b)
	})
}
