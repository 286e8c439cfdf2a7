package structure

import (
	"slices"
	"strings"

	"handrail/internal/jsontree"
	"handrail/shared/detect/internal/cue"
	"handrail/shared/guardrail"
)

// mostNeighbours bounds the members or cells that are searched for a label, which keeps the time linear.
const mostNeighbours = 128

// LabelOf returns what the content calls a field. That is its key, unless the key says too little: then it is
// a sibling field's value, a column's heading, or the key together with that of the object around it.
func LabelOf(field guardrail.Field) string {
	n := field.Node()
	if field.IsKey || n == nil || n.Parent() == nil || len(n.Parent().Children()) > mostNeighbours {
		return field.Name
	}
	label := ""
	if n.Parent().Kind() == '[' {
		label = cellLabel(n)
	} else if n.Name() == field.Name {
		label = memberLabel(n)
	}
	if label == "" || len(label) > longestQuestion {
		return field.Name
	}
	return label
}

func memberLabel(n *jsontree.Node) string {
	const longestVague = len("number")
	if len(n.Name()) > longestVague {
		return ""
	}
	object := n.Parent()
	switch name := strings.ToLower(n.Name()); name {
	case "value", "answer":
		for _, sibling := range object.Children() {
			if key := sibling.Name(); sibling.Text() != "" &&
				(NamesSibling(key) && !isDataType(sibling.Text()) || key == "question") {
				return sibling.Text()
			}
		}
		return outerKey(object)
	case "name", "id", "number", "first", "last", "middle", "given", "family", "line1", "line2":
		outer := outerKey(object)
		switch {
		case name == "name" && cue.ReadLabel(outer).Kinds == nil && object.Get("email") != nil:
			return "person"
		case strings.EqualFold(outer, "user") && name == "name": // which is not "user name"
			return outer
		case outer != "":
			return outer + "_" + name
		}
	}
	return ""
}

// isDataType recognises the "string" of {"type": "string", "value": …}.
func isDataType(s string) bool { return cue.Is(s, cue.Placeholder) }

// outerKey returns the key that n, or the list that it is in, stands under.
func outerKey(n *jsontree.Node) string {
	if n.Parent() != nil && n.Parent().Kind() == '[' {
		n = n.Parent()
	}
	if len(n.Name()) > longestLabel || IsQuestion(n.Name()) {
		return ""
	}
	return n.Name()
}

// cellLabel reads {"columns": […], "rows": [[…]]}, a list of rows whose first has the headings, and [label, value].
func cellLabel(cell *jsontree.Node) string {
	row, table := cell.Parent(), cell.Parent().Parent()
	if table == nil || table.Kind() != '[' {
		return ""
	}
	column := slices.Index(row.Children(), cell)
	if holder := table.Parent(); holder != nil && len(holder.Children()) <= mostNeighbours {
		for _, key := range [...]string{"columns", "headers", "header", "fields", "cols", "column_names"} {
			if headings := holder.Get(key); headings != table && len(headings.Items()) == len(row.Children()) {
				return textOrName(headings.Items()[column])
			}
		}
	}
	if first := row.Children()[0].Text(); column == 1 && len(row.Children()) == 2 && cue.Whole(first) != nil {
		return first
	}
	if headings := table.Children()[0]; headings != row && column < len(headings.Items()) {
		if heading := headings.Items()[column].Text(); len(heading) <= longestLabel &&
			cue.ReadLabel(heading).Kinds != nil {
			return heading
		}
	}
	return ""
}

func textOrName(n *jsontree.Node) string {
	if n.Kind() == '{' && len(n.Children()) <= mostNeighbours {
		return n.Get("name").Text()
	}
	return n.Text()
}
