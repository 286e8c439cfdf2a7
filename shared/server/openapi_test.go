package server_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"mime"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"handrail/internal/stream"
	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/review"
	"handrail/shared/server"
	"handrail/shared/server/reply"
)

func document(t *testing.T, s *site) *openapi3.T {
	t.Helper()
	doc, err := openapi3.NewLoader().LoadFromData([]byte(s.send("GET /openapi.json", "").body))
	if err == nil {
		err = doc.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func expectSchema(t *testing.T, what string, got answer, response *openapi3.Response) {
	t.Helper()
	mediaType, _, _ := mime.ParseMediaType(got.header.Get("Content-Type"))
	var value any = got.body
	if mediaType == "application/json" && json.Unmarshal([]byte(got.body), &value) != nil || response.Content[mediaType] == nil {
		t.Fatalf("%s answered %s: %s", what, mediaType, got.body)
	}
	if err := response.Content[mediaType].Schema.Value.VisitJSON(value); err != nil {
		t.Errorf("%s: %v", what, err)
	}
}

func TestEveryOperationAnswersAsDocumented(t *testing.T) {
	s := open(t)
	var documented []string
	for path, item := range document(t, s).Paths.Map() {
		for method, operation := range item.Operations() {
			documented = append(documented, method+" "+path)
			id := "pii-detect"
			if strings.HasPrefix(path, "/v1/reviews") {
				id = s.send("POST /v1/check", `{"content": "bluefin", "agent_id": "escalates"}`).at("escalation.id")
			}
			request := method + " " + strings.ReplaceAll(path, "{id}", id)
			var example any = ""
			if operation.RequestBody != nil {
				example = operation.RequestBody.Value.Content["application/json"].Example
			}
			got := s.send(request, example)
			expect(t, request, got.status, 200)
			expectSchema(t, request, got, operation.Responses.Status(200).Value)

			refused, response := s.send(request, example, "Origin", "https://other.example"), operation.Responses.Default().Value
			if refused.status == 200 {
				response = operation.Responses.Status(200).Value
			}
			expectSchema(t, request+", refused", refused, response)
		}
	}
	expect(t, "the documented routes", fmt.Sprint(slices.Sorted(slices.Values(documented))), fmt.Sprint(slices.Sorted(slices.Values(server.Routes()))))
}

func properties(schema *openapi3.Schema) []string {
	names := slices.Collect(maps.Keys(schema.Properties))
	for _, part := range schema.AllOf {
		names = append(names, properties(part.Value)...)
	}
	return names
}

func TestEveryFieldIsDocumented(t *testing.T) {
	schemas := document(t, open(t)).Components.Schemas
	for name, value := range map[string]any{
		"Request": guardrail.Request{}, "Decision": engine.Decision{}, "StreamAnswer": stream.Answer{},
		"ReviewOutcome": review.Outcome{}, "HeldContent": review.Held{},
	} {
		for _, field := range reflect.VisibleFields(reflect.TypeOf(value)) {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			// The path names the guardrail, and "handrail" is between Handrail's own functions.
			private := key == "" || key == "-" || name == "Request" && (key == "guardrail_id" || key == "handrail")
			if !private && !slices.Contains(properties(schemas[name].Value), key) {
				t.Errorf("add %q to the schema %s in openapi.json", key, name)
			}
		}
	}
}

func TestEveryErrorCodeIsDocumented(t *testing.T) {
	source, err := os.ReadFile("reply/error.go")
	if err != nil {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../docs/http.md")
	if err != nil {
		t.Fatal(err)
	}
	var codes []any
	for _, match := range regexp.MustCompile(`Code = "(\w+)"`).FindAllStringSubmatch(string(source), -1) {
		codes = append(codes, match[1])
		if row := fmt.Sprintf("| `%s` | %d |", match[1], reply.Code(match[1]).Status()); !strings.Contains(string(manual), row) {
			t.Errorf("docs/http.md has no row %s", row)
		}
	}
	listed := document(t, open(t)).Components.Schemas["Error"].Value.Properties["error"].Value.Properties["code"].Value.Enum
	expect(t, "the codes", fmt.Sprint(listed), fmt.Sprint(codes))
}
