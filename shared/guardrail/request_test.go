package guardrail

import (
	"strings"
	"testing"

	"handrail/internal/jsontree"
)

func nested(depth int) string {
	return strings.Repeat(`{"a":`, depth) + `"x"` + strings.Repeat("}", depth)
}

func TestParseRequest(t *testing.T) {
	req, err := ParseRequest([]byte("\ufeff" + `{"content":"hi","position":"Tool_Input","agent_id":"a","run_id":null,"severity_threshold":7.0,"unknown":[1]}`))
	if err != nil {
		t.Fatal(err)
	}
	got, err := Marshal(req)
	if want := `{"content":{"text":"hi"},"position":"tool_input","agent_id":"a","severity_threshold":7}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if req, err := ParseRequest([]byte(`{"content":` + nested(MaxDepth) + `}`)); err != nil || req.Position != Input {
		t.Errorf("at the depth limit: position %q, error %v", req.Position, err)
	}
}

func TestBadRequestsNameTheCauseAndQuoteNothing(t *testing.T) {
	const private = "zebra"
	for request, want := range map[string]string{
		" ":                                       "empty",
		`{"content":"zebra`:                       "ends too soon",
		`{"content":zebra}`:                       "malformed JSON at byte 12",
		`{"content":"a"} zebra`:                   "more follows",
		"{\"content\":\"zebra\xff\"}":             "UTF-8",
		`["zebra"]`:                               "must be a JSON object",
		`{}`:                                      `no "content"`,
		`{"content":null}`:                        `no "content"`,
		`{"content":5}`:                           "content must be",
		`{"content":"a","content":"zebra"}`:       "twice",
		`{"content":"a","position":"zebra"}`:      "position must be",
		`{"content":"a","position":3}`:            "position must be",
		`{"content":"a","agent_id":["zebra"]}`:    "agent_id must be a string",
		`{"content":"a","severity_threshold":11}`: "from 0 to 10",
		`{"content":"a","reask_count":-1}`:        "reask_count",
		`{"content":"a","run_id":"` + strings.Repeat("r", 2000) + `"}`:      "run_id is over the limit",
		`{"content":` + nested(MaxDepth+1) + `}`:                            "depth limit of 64",
		`{"content":` + strings.Repeat("[", 1<<20):                          "depth limit of 64",
		`{"content":{"a":` + jsontree.Quote(nested(MaxDepth)) + `}}`:        "depth limit of 64",
		`{"content":[` + strings.Repeat("1,", MaxValues) + `1]}`:            "limit of 250000 values",
		`{"content":"` + strings.Repeat("zebra ", MaxRequestBytes/6) + `"}`: "size limit of 6 MB",
	} {
		_, err := ParseRequest([]byte(request))
		if err == nil || AsError(err).Kind != InvalidRequest || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), private) {
			t.Errorf("%.50s: got %v, want an InvalidRequest with %q", request, err, want)
		}
	}
}

func FuzzParseRequest(f *testing.F) {
	f.Add(`{"content":{"a":"b"},"position":"output","severity_threshold":3,"handrail":{"via":["x"]}}`)
	f.Fuzz(func(t *testing.T, text string) {
		req, err := ParseRequest([]byte(text))
		if err != nil {
			return
		}
		data, err := Marshal(req)
		if err != nil {
			t.Fatal(err)
		}
		if again, err := ParseRequest(data); err != nil || !again.Content.Equal(req.Content) {
			t.Fatalf("%s does not read back: %v", data, err)
		}
	})
}
