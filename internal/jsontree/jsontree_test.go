package jsontree_test

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
)

func TestAnEditLeavesTheRestAsWritten(t *testing.T) {
	root, err := dialect.Parse([]byte(`{"z": 1.10, "list": ["a", null, {"b": "\u00e9"}], "none": null}`))
	if err != nil {
		t.Fatal(err)
	}
	root.Get("list").Items()[0].Replace("<b>")
	root.Get("list").Append(2)
	root.Set("none", true)
	if got, want := string(root.JSON()), `{"z": 1.10, "list": ["<b>",null,{"b": "\u00e9"},2], "none": true}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func openAll(n *jsontree.Node) {
	for _, member := range n.Members() {
		openAll(member)
	}
	for _, item := range n.Items() {
		openAll(item)
	}
}

func decode(data []byte) (value any, err error) {
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	err = dec.Decode(&value)
	return value, err
}

func FuzzLookingChangesNothing(f *testing.F) {
	for _, seed := range []string{`{}`, `{"a": [1, {"b": null}], "\ud83d": "\ud83d"}`, `{"a": 1, "\u0061": 2}`, `{"a": [}`, `{} {}`, "\ufeff{ }"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := dialect.Parse(data)
		if err != nil {
			return
		}
		want, err := decode(root.JSON())
		openAll(root)
		if got, _ := decode(root.JSON()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q became %q, %v", data, root.JSON(), err)
		}
	})
}

func TestNewTextKeepsTheEscapesOfTheOld(t *testing.T) {
	n := jsontree.Trusted(`"caf\u00e9 \ud83d\ude00 a\/b \u0061 \\u00e8 \ud83d key"`)
	n.SetText("café 😀 a/b\nè")
	if got, want := n.Raw(), `"caf\u00e9 \ud83d\ude00 a\/b\nè"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
