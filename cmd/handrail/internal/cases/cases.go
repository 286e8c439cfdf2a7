// Package cases reads and runs a project's own tests: the YAML files in its tests folder.
package cases

import (
	"cmp"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/source"
)

// Folder is where a project keeps its cases.
const Folder = "tests"

// Case is a request and what its decision must be.
type Case struct {
	Name string
	// Origin is its file and line.
	Origin  string
	Request guardrail.Request
	Expect  expectation
}

type expectation struct {
	Decision string `json:"decision" enum:"allow,block,escalate,reask"`
	// Content is the whole content, or the text of one that is a single text.
	Content *source.Node `json:"content"`
	// Contains and Lacks are looked for in the content or the messages that go on.
	Contains []string `json:"contains"`
	Lacks    []string `json:"lacks"`
	// Breached and Unchecked, if given, are the whole lists: of rules' ids, and of reasons.
	Breached  *[]string `json:"breached"`
	Unchecked *[]string `json:"unchecked"`
}

type written struct {
	Name     string       `json:"name" required:"true"`
	Agent    string       `json:"agent"`
	Position string       `json:"position" enum:"input,tool_input,tool_output,output,handoff"`
	Tool     string       `json:"tool"`
	Feature  string       `json:"feature"`
	Context  string       `json:"context"`
	Input    *source.Node `json:"input"`
	Messages *source.Node `json:"messages"`
	Tools    *source.Node `json:"tools"`
	Expect   *source.Node `json:"expect" required:"true"`
}

// Load reads every case below dir's tests folder. A warning is an error here, since a key that is ignored would let
// a case pass that checks nothing.
func Load(dir string) ([]Case, error) {
	var all []Case
	var report source.Report
	err := filepath.WalkDir(filepath.Join(dir, Folder), func(path string, entry fs.DirEntry, err error) error {
		extension := strings.ToLower(filepath.Ext(path))
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), ".") || extension != ".yaml" && extension != ".yml" {
			return err
		}
		data, err := os.ReadFile(path) //nolint:gosec // the operator's own project
		if err == nil {
			all = append(all, read(source.NewFile(path, "", data, &report))...)
		}
		return err
	})
	if err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	faults := report.Diagnostics()
	for i := range faults {
		if !strings.Contains(faults[i].Message, "UTF-8") {
			faults[i].Level = source.Error
		}
	}
	return all, faults.Err()
}

func read(file *source.File) (all []Case) {
	var suite struct {
		Agent string         `json:"agent"`
		Cases []*source.Node `json:"cases" required:"true"`
	}
	if root := file.YAML(file.Text, 1); root == nil || !root.Decode(&suite) {
		return nil
	}
	for _, n := range suite.Cases {
		var w written
		c := Case{Origin: n.String()}
		if !n.Decode(&w) || !w.Expect.Decode(&c.Expect) {
			continue
		}
		c.Name = w.Name
		request, err := json.Marshal(map[string]any{
			"agent_id": cmp.Or(w.Agent, suite.Agent), "position": w.Position, "tool": w.Tool,
			"feature": w.Feature, "context": w.Context,
			"content": jsonOf(w.Input, true), "messages": jsonOf(w.Messages, false), "tools": jsonOf(w.Tools, false),
		})
		switch {
		case (w.Input == nil) == (w.Messages == nil):
			n.Errorf("the case %q needs either input or messages", w.Name)
		case len(w.Expect.Members()) == 0:
			w.Expect.Errorf("the case %q expects nothing; give a decision, content, contains, lacks, breached "+
				"or unchecked", w.Name)
		case err == nil:
			c.Request, err = guardrail.ParseCheck(request)
			all = append(all, c)
		}
		n.Blame(err)
	}
	return all
}

// jsonOf returns n as a value to encode, or nil. With asText, a lone number is the text that was written.
func jsonOf(n *source.Node, asText bool) (value any) {
	if n != nil && asText && n.Kind != source.Map && n.Kind != source.List {
		return n.Text
	}
	n.DecodeValue(&value)
	return value
}
