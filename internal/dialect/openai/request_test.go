package openai_test

import (
	"testing"

	"handrail/internal/dialect/openai"
	"handrail/internal/jsontree"
)

func TestTheSchemaOfTheAnswer(t *testing.T) {
	for member, want := range map[string]string{
		`"response_format": {"type": "json_schema", "json_schema": {"schema": {"type": "array"}}}`: `{"type": "array"}`,
		`"response_format": {"type": "json_object"}`:                                               `{}`,
		`"response_format": {"type": "text"}`:                                                      "unset",
		`"tools": [{"type": "web_search", "parameters": {}}]`:                                      "unset",
	} {
		c, err := openai.ReadRequest(jsontree.Trusted(`{"messages": [], ` + member + `}`))
		if err != nil {
			t.Fatal(err)
		}
		got := "unset"
		if schema, set := c.Schemas[""]; set {
			got = schema.Raw()
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", member, got, want)
		}
	}
}
