// Package governance reads project policies: rules that apply in addition to
// each agent's own, and the settings under which rules run.
package governance

import (
	"cmp"
	"slices"
	"time"

	"handrail/shared/plan"
	"handrail/shared/policy/roster"
	"handrail/shared/policy/rule"
	"handrail/shared/resilience"
	"handrail/shared/source"
)

const (
	scopeProject = "project"
	scopeAgent   = "agent"
	defaultTTL   = 300
)

// Policy is a policies/<name>.policy.yaml file.
type Policy struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Active      bool   `json:"active"`
	Monitor     bool   `json:"monitor"`
	ScopeType   string `json:"scopeType" enum:"project,agent"`
	AgentDefID  string `json:"agentDefId"`
	// File is where the policy was read, and Steps are what it adds to an agent's plan.
	File  string      `json:"-"`
	Steps []plan.Step `json:"-"`

	settings  settings
	compiler  rule.Compiler
	fallbacks map[string]plan.Fallback
	stem      string
	node      *source.Node
}

type settings struct {
	FailMode    string      `json:"failMode" enum:"open,closed"`
	OnUnchecked plan.Action `json:"onUnchecked" enum:"warn,block,escalate"`
	Timeouts    struct {
		LocalMS int `json:"localMs" min:"1" max:"900000"`
		ModelMS int `json:"modelMs" min:"1" max:"900000"`
		LLMMS   int `json:"llmMs" min:"1" max:"900000"`
	} `json:"timeouts"`
	Streaming struct {
		Enabled   bool   `json:"enabled"`
		Interval  string `json:"interval" enum:"token,sentence,chunk_size"`
		ChunkSize int    `json:"chunkSize" min:"1" max:"10000"`
	} `json:"streaming"`
	EarlyTermination *bool `json:"earlyTermination"`
	Caching          struct {
		Enabled    bool `json:"enabled"`
		TTLSeconds int  `json:"ttlSeconds" min:"1"`
	} `json:"caching"`
	Budget *struct {
		MaxEvalsPerMinute int     `json:"maxEvalsPerMinute" min:"1"`
		MaxCostPerDay     float64 `json:"maxCostPerDay" min:"0.000000001"`
	} `json:"budget"`
}

// sections are the parts of a policy that make steps.
type sections struct {
	Rules        *source.Node `json:"rules"`
	Constitution *source.Node `json:"constitution"`
	Guardrails   *source.Node `json:"guardrails"`
	Fallbacks    *source.Node `json:"fallbacks"`
}

// read returns nil if the file is not YAML.
func read(file *source.File) (*Policy, sections) {
	p := &Policy{Name: file.Stem, ScopeType: scopeProject, File: file.Path, stem: file.Stem, node: file.YAML(file.Text, 1)}
	var parts sections
	if p.node == nil {
		return nil, parts
	}
	if !roster.RefuseKeys(p.node) {
		return p, parts
	}
	p.node.DecodeStrictly(p, &p.settings, &parts)
	switch {
	case p.ScopeType == scopeAgent && p.AgentDefID == "":
		p.node.At("scopeType").Errorf("scopeType agent needs agentDefId, the id of the agent")
	case p.ScopeType == scopeProject && p.AgentDefID != "":
		p.node.At("agentDefId").Errorf("agentDefId is for scopeType agent; set that, or remove it")
	}
	if caching := p.node.Get("caching"); caching.Get("ttlSeconds") != nil && caching.Get("enabled") == nil {
		caching.Warnf("caching is off until it has enabled: true")
	}
	return p, parts
}

func (p *Policy) compile(parts sections, providers *roster.Roster) {
	s := p.settings
	p.compiler = rule.Compiler{Roster: providers, Settings: roster.Settings{
		LocalTimeout: time.Duration(s.Timeouts.LocalMS) * time.Millisecond,
		ModelTimeout: time.Duration(s.Timeouts.ModelMS) * time.Millisecond,
		LLMTimeout:   time.Duration(s.Timeouts.LLMMS) * time.Millisecond,
		OnlyLinted:   !p.Active,
	}}
	if s.FailMode == "open" {
		p.compiler.OnFailure = plan.FailOpen
	}
	if s.Caching.Enabled {
		p.compiler.Settings.CacheTTL = time.Duration(cmp.Or(s.Caching.TTLSeconds, defaultTTL)) * time.Second
	}
	if s.Budget != nil {
		limits := resilience.Limits{CallsPerMinute: s.Budget.MaxEvalsPerMinute, CostPerDay: s.Budget.MaxCostPerDay}
		p.compiler.Settings.Budget = providers.State.Budget("policy/"+p.Name, limits)
	}

	p.Steps = slices.Concat(p.ruleSteps(parts.Rules), p.readySteps(parts.Guardrails), p.constitutionSteps(parts.Constitution))
	for i := range p.Steps {
		p.Steps[i].Monitor = p.Monitor
	}
	p.fallbacks = readFallbacks(parts.Fallbacks)
}

func (p *Policy) streaming() plan.Streaming {
	s := p.settings.Streaming
	return plan.Streaming{Enabled: s.Enabled, Interval: cmp.Or(s.Interval, rule.DefaultInterval), ChunkSize: s.ChunkSize}
}

// step returns a step under the policy's settings, which blocks.
func (p *Policy) step(scorer roster.Scorer, at *source.Node) plan.Step {
	return plan.Step{
		Check: scorer.Check, Trigger: scorer.Trigger, Origin: cmp.Or(at.Key, at).String(), Action: plan.Block,
		OnFailure: p.compiler.OnFailure, Streaming: p.streaming(), Target: plan.DefaultTarget, MaxReasks: rule.DefaultMaxReasks,
	}
}

func (p *Policy) covers(agentID string) bool {
	return p != nil && (p.ScopeType == scopeProject || p.AgentDefID == agentID)
}

func readFallbacks(n *source.Node) map[string]plan.Fallback {
	if n != nil && n.Kind != source.Map {
		n.Errorf("fallbacks must map a feature's name, or default, to its fallback")
		return nil
	}
	fallbacks := map[string]plan.Fallback{}
	for _, item := range n.Members() {
		var f struct {
			Type     string `json:"type" required:"true" enum:"message,event,original,step"`
			Message  string `json:"message"`
			NextStep string `json:"nextStep"`
		}
		switch decoded := item.Decode(&f); {
		case decoded && (f.Type == "step") != (f.NextStep != ""):
			item.Errorf("%s: the type step needs a nextStep, and no other type takes one", item.Label())
		case f.Type == "message" && f.Message == "":
			item.Errorf("%s: the type message needs a message", item.Label())
		}
		fallbacks[item.Name()] = plan.Fallback(f)
	}
	return fallbacks
}
