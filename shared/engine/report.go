package engine

import "slices"

// Report is what a decision says beside its verdict. A door that makes several runs for one exchange adds them up
// here, so that every door reports the same things in the same way.
type Report struct {
	Breached  []string       `json:"breached"`
	Warnings  []Warning      `json:"warnings"`
	Unchecked []Unchecked    `json:"unchecked"`
	Changes   map[string]int `json:"changes"`
}

// mostReported bounds each list of a report, which a long conversation would otherwise grow without limit.
const mostReported = 200

// NewReport returns a report whose JSON has empty lists, not nulls.
func NewReport() Report {
	return Report{Breached: []string{}, Warnings: []Warning{}, Unchecked: []Unchecked{}, Changes: map[string]int{}}
}

// Report returns d's part of a report.
func (d *Decision) Report() Report { return Report{d.Breached, d.Warnings, d.Unchecked, d.Changes} }

// SetReport makes d say what a copy of r does.
func (d *Decision) SetReport(r Report) {
	own := NewReport()
	own.Add(r)
	d.Breached, d.Warnings, d.Unchecked, d.Changes = own.Breached, own.Warnings, own.Unchecked, own.Changes
}

// Add takes in another report. Entries that r already has are not repeated, and changes are summed.
func (r *Report) Add(other Report) {
	r.Breached, r.Warnings = union(r.Breached, other.Breached), union(r.Warnings, other.Warnings)
	for _, entry := range other.Unchecked {
		if len(r.Unchecked) >= mostReported {
			entry.Path = "" // the rule and the reason are never lost
		}
		if !slices.Contains(r.Unchecked, entry) {
			r.Unchecked = append(r.Unchecked, entry)
		}
	}
	for kind, count := range other.Changes {
		if r.Changes == nil {
			r.Changes = map[string]int{}
		}
		r.Changes[kind] += count
	}
}

func union[T comparable](list, more []T) []T {
	for _, item := range more {
		if len(list) < mostReported && !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
