package telemetry

import (
	"time"

	"handrail/shared/guardrail"
)

// namespace is where the metrics appear in CloudWatch.
const namespace = "Handrail"

// metrics are the members that make a log line CloudWatch's embedded metric
// format. A count is left out when it is zero.
type metrics struct {
	AWS   envelope `json:"_aws"`
	Stack string   `json:"Stack"`

	Checks      int      `json:"Checks,omitempty"`
	Latency     *float64 `json:"Latency,omitempty"`
	Errors      int      `json:"Errors,omitempty"`
	Timeouts    int      `json:"Timeouts,omitempty"`
	Fallbacks   int      `json:"Fallbacks,omitempty"`
	Unchecked   int      `json:"Unchecked,omitempty"`
	CacheHits   int      `json:"CacheHits,omitempty"`
	Spend       float64  `json:"Spend,omitempty"`
	BreakerOpen *int     `json:"BreakerOpen,omitempty"`
	Unhealthy   *int     `json:"Unhealthy,omitempty"`
	Triggers    int      `json:"Triggers,omitempty"`
	FailOpens   int      `json:"FailOpens,omitempty"`

	Decisions       int      `json:"Decisions,omitempty"`
	DecisionLatency *float64 `json:"DecisionLatency,omitempty"`
	Blocks          int      `json:"Blocks,omitempty"`
	Escalations     int      `json:"Escalations,omitempty"`
	UncheckedPasses int      `json:"UncheckedPasses,omitempty"`
	Rewrites        int      `json:"Rewrites,omitempty"`
	StoreErrors     int      `json:"StoreErrors,omitempty"`
}

type envelope struct {
	Timestamp  int64        `json:"Timestamp"`
	Directives [1]directive `json:"CloudWatchMetrics"`
}

type directive struct {
	Namespace  string       `json:"Namespace"`
	Dimensions [][]string   `json:"Dimensions"`
	Metrics    []definition `json:"Metrics"`
}

type definition struct {
	Name string `json:"Name"`
	Unit string `json:"Unit"`
}

// Each set of dimensions is billed, so ids of runs and agents are never one.
var (
	byStack     = [][]string{{"Stack"}}
	byGuardrail = [][]string{{"Stack"}, {"Stack", "guardrail_id"}}
)

// metricsOf returns nil for an event that measures nothing.
func metricsOf(e *Event, stack string, now time.Time) *metrics {
	m := &metrics{Stack: stack}
	d := &m.AWS.Directives[0]
	*d = directive{Namespace: namespace, Dimensions: byStack}
	if e.GuardrailID != "" {
		d.Dimensions = byGuardrail
	}
	declare := func(name, unit string) { d.Metrics = append(d.Metrics, definition{name, unit}) }
	count := func(name string, happened bool) int {
		if !happened {
			return 0
		}
		declare(name, "Count")
		return 1
	}
	gauge := func(name string, on bool) *int {
		if on {
			return new(count(name, true))
		}
		declare(name, "Count")
		return new(0)
	}

	switch e.Name {
	case EventCheck:
		m.Checks, m.Latency = count("Checks", true), &e.LatencyMS
		declare("Latency", "Milliseconds")
		fault := e.fault()
		m.Timeouts = count("Timeouts", fault == guardrail.FailureTimeout)
		m.Errors = count("Errors", fault == guardrail.FailureProvider)
		m.Fallbacks = count("Fallbacks", e.Fallback != nil)
		m.Unchecked = count("Unchecked", e.Failure != nil)
		m.CacheHits = count("CacheHits", e.Cache == CacheHit)
		if m.Spend = e.Cost; m.Spend != 0 {
			declare("Spend", "None")
		}
	case EventAction:
		m.Triggers = count("Triggers", !e.FailedOpen)
		m.FailOpens = count("FailOpens", e.FailedOpen)
	case EventDecision:
		m.Decisions, m.DecisionLatency = count("Decisions", true), &e.LatencyMS
		declare("DecisionLatency", "Milliseconds")
		m.Blocks = count("Blocks", e.Decision == "block")
		m.Escalations = count("Escalations", e.Decision == "escalate")
		m.UncheckedPasses = count("UncheckedPasses", e.Decision == "allow" && len(e.Unchecked) > 0)
		m.Rewrites = count("Rewrites", len(e.Changes) > 0)
	case EventHealth:
		m.Unhealthy = gauge("Unhealthy", e.Failure != nil)
	case EventTableError, EventNoticeError:
		m.StoreErrors = count("StoreErrors", true)
	}
	if e.Breaker != "" {
		m.BreakerOpen = gauge("BreakerOpen", e.Breaker != BreakerClosed)
	}

	if len(d.Metrics) == 0 {
		return nil
	}
	m.AWS.Timestamp = now.UnixMilli()
	return m
}

// fault is how the guardrail's own backend failed, whether or not a fallback made up for it.
func (e *Event) fault() string {
	switch {
	case e.Fallback != nil:
		return e.Fallback.Reason
	case e.Failure != nil:
		return e.Failure.Kind
	default:
		return ""
	}
}
