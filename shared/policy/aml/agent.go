package aml

import (
	"cmp"
	"slices"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
	"handrail/shared/source"
)

// redactionID is the built-in that policies.pii_redaction adds.
const redactionID = "pii-scan-lite"

// agentFile is what Handrail reads of an agent. The rest is its runtime's.
type agentFile struct {
	AgentID       string       `json:"agent_id" required:"true"`
	Interface     *source.Node `json:"interface"`
	Guardrails    *source.Node `json:"guardrails"`
	Policies      *source.Node `json:"policies"`
	Orchestration *source.Node `json:"orchestration"`
	OnUnchecked   plan.Action  `json:"on_unchecked" enum:"warn,block,escalate"`
	Extension     struct {
		Monitor      bool         `json:"monitor"`
		OnUnchecked  plan.Action  `json:"on_unchecked" enum:"warn,block,escalate"`
		Documents    string       `json:"documents" enum:"withhold,replace"`
		Conversation *source.Node `json:"conversation"`
		Tools        *source.Node `json:"tools"`
		Rules        *source.Node `json:"rules"`
	} `json:"x-handrail"`
}

type callSite struct {
	Ref       string `json:"ref" required:"true"`
	Threshold *int   `json:"severity_threshold" min:"0" max:"10"`
	OnFail    string `json:"on_fail" required:"true" enum:"block,warn,log,escalate,apply,reject,skip,fail_closed"`
	Message   string `json:"message"`
	Extension struct {
		Cut bool `json:"cut"`
	} `json:"x-handrail"`
}

// Compile lints an agents/<id>.agent.md file and returns its plan, or nil if
// the file cannot be read. check makes a definition ready to run.
func (l *Library) Compile(file *source.File, check func(*Definition) plan.Check) *plan.Plan {
	front, prose := file.FrontMatter()
	if front == nil {
		return nil
	}
	c := compiler{library: l, check: check}
	explained := refuseSlip(front)
	front.DecodeKnown(&c.agent)
	if id := c.agent.AgentID; id != "" && id != file.Stem {
		front.At("agent_id").Warnf("the file's name differs from its agent_id; rename it %s%s", id, AgentSuffix)
	}
	c.plan.AgentID = c.agent.AgentID

	if at := strings.Index("\n"+prose, "\nguardrails:"); at >= 0 && c.agent.Guardrails == nil {
		before := file.Text[:strings.LastIndex(file.Text, prose)+at]
		file.Add(strings.Count(before, "\n")+1, 1, source.Warning, `guardrails: is below the front matter, so it has no effect; move it above the closing "---"`)
		explained = true
	}

	c.plan.OnUnchecked = cmp.Or(c.agent.Extension.OnUnchecked, c.agent.OnUnchecked)
	c.plan.ReplaceDocuments = strings.EqualFold(c.agent.Extension.Documents, "replace")
	c.plan.Conversation = readConversation(c.agent.Extension.Conversation)
	c.addToolNames(c.agent.Extension.Tools)
	redaction := c.addRedaction()
	c.addCallSites()
	c.addRules(c.agent.Extension.Rules)
	if redaction != nil {
		c.lintRedaction(redaction)
	}
	if len(c.plan.Steps) == 0 && c.agent.Guardrails == nil && c.plan.Conversation == nil && !explained {
		front.At("agent_id").Warnf("the agent has no guardrails, so it allows everything; add call sites under guardrails")
	}
	c.plan.Routes = l.readRoutes(c.agent.Orchestration)
	if c.agent.Extension.Monitor {
		c.plan.Monitor()
	}
	return &c.plan
}

// refuseSlip reports, and takes out of front, a key that looks like a slip for guardrails.
func refuseSlip(front *source.Node) (found bool) {
	if front.Kind != source.Map || front.Get("guardrails") != nil {
		return false
	}
	front.Items = slices.DeleteFunc(front.Items, func(item *source.Node) bool {
		hint := source.Suggest(item.Name(), []string{"guardrails"})
		if hint == "" || item.Name() == "guardrails" {
			return false
		}
		item.Key.Errorf("unknown key %q, so its checks would never run%s", item.Name(), hint)
		found = true
		return true
	})
	return found
}

type compiler struct {
	library *Library
	check   func(*Definition) plan.Check
	agent   agentFile
	plan    plan.Plan
	// reversible says that some call site masks with a sealed map.
	reversible bool
}

// addRedaction returns policies.pii_redaction if it is on, and else nil.
func (c *compiler) addRedaction() *source.Node {
	var policies struct {
		PIIRedaction bool `json:"pii_redaction"`
	}
	c.agent.Policies.DecodeKnown(&policies)
	if policies.PIIRedaction {
		// Always the shipped one: a project's replacement could be remote, and fail.
		c.plan.Steps = append(c.plan.Steps, plan.Step{
			Check: c.check(c.library.Shipped(redactionID)), Origin: c.agent.Policies.At("pii_redaction").String(),
			Positions: guardrail.Positions(), Action: plan.Apply,
		})
		return c.agent.Policies.At("pii_redaction")
	}
	return nil
}

// addRules reads x-handrail.rules, whose entries are those of ABL's GUARDRAILS: block.
func (c *compiler) addRules(n *source.Node) {
	switch {
	case n == nil:
	case n.Kind != source.Map:
		n.Errorf(`rules must give each rule as "name:", with its properties indented below`)
	case c.library.Rules == nil:
		n.Errorf("this program cannot compile rules")
	default:
		c.plan.Steps = append(c.plan.Steps, c.library.Rules(c.plan.AgentID, n.Items)...)
	}
}

func (c *compiler) addCallSites() {
	n := c.agent.Guardrails
	if n != nil && n.Kind != source.Map {
		n.Errorf("guardrails must map positions, such as input and output, to lists of call sites")
		return
	}
	keys := []string{"input", "tool_input", "tool_output", "output", "handoff", "tool_calls"}
	for _, sites := range n.Members() {
		switch key := strings.ToLower(sites.Name()); {
		case !slices.Contains(keys, key):
			// Not a warning: its checks would silently never run.
			sites.Key.Errorf("unknown position %q; use %s%s", sites.Name(), strings.Join(keys, ", "), source.Suggest(key, keys))
		case key != "tool_calls":
			c.addList(sites, "", guardrail.Position(key))
		}
	}
	for _, tools := range n.Members() {
		if strings.EqualFold(tools.Name(), "tool_calls") {
			c.addTools(tools)
		}
	}
}

// addTools reads tool_calls. A tool's list applies to its arguments and its
// result; a map gives each its own.
func (c *compiler) addTools(tools *source.Node) {
	if tools.Kind != source.Map && tools.Kind != source.Null {
		tools.Errorf("tool_calls must map a tool's name to its call sites")
		return
	}
	for _, tool := range tools.Items {
		if tool.Kind != source.Map || tool.Get("ref") != nil {
			c.addList(tool, tool.Name(), guardrail.ToolInput, guardrail.ToolOutput)
			continue
		}
		for _, sites := range tool.Items {
			switch side := strings.TrimPrefix(strings.ToLower(sites.Name()), "tool_"); side {
			case "input", "output":
				c.addList(sites, tool.Name(), guardrail.Position("tool_"+side))
			default:
				sites.Key.Errorf("unknown position %q for a tool; use tool_input or tool_output", sites.Name())
			}
		}
	}
}

func (c *compiler) addList(sites *source.Node, tool string, positions ...guardrail.Position) {
	for _, n := range sites.AsList() {
		var site callSite
		d := c.library.refer(n.Get("ref"))
		if d != nil && refuseRewriteWord(n.Get("on_fail"), d) {
			continue
		}
		if n.Decode(&site); d == nil {
			continue
		}
		if tool == "" {
			lintInterface(n, d, c.agent.Interface, positions[0])
		}
		atTool := positions[0] == guardrail.ToolInput || positions[0] == guardrail.ToolOutput
		if atTool && !slices.Contains(d.Behaviour.ContentTypes, guardrail.Text) {
			n.At("ref").Warnf("%s reads no text, so it checks nothing of a tool's text; add a guardrail that does", d.ID)
		}
		step := plan.Step{Check: c.check(d), Origin: n.String(), Positions: positions, Tool: tool, Message: site.Message}
		site.setTrigger(n, &step)
		site.setAction(n, &step)
		step.Masking = c.masking(d, &step)
		c.reversible = c.reversible || strings.EqualFold(d.Operator(), "reversible")
		c.plan.Steps = append(c.plan.Steps, step)
	}
}

// refuseRewriteWord explains an on_fail such as redact, which is spelled like reject and means the opposite.
func refuseRewriteWord(onFail *source.Node, d *Definition) bool {
	word := strings.ToLower(onFail.Value())
	switch {
	case !slices.Contains([]string{"redact", "mask", "filter", "fix", "replace", "anonymize"}, word):
		return false
	case d.Behaviour.ResultType == guardrail.Transform:
		onFail.Errorf(`on_fail is %q, which AML lacks; did you mean "apply", which goes on with the rewritten content?`, word)
	default:
		onFail.Errorf("on_fail is %q, but %s is a %s and changes no text; refer to a transform, such as pii-scan-lite, with on_fail: apply",
			word, d.ID, d.Behaviour.ResultType)
	}
	return true
}

func (site callSite) setTrigger(n *source.Node, step *plan.Step) {
	at := n.Get("severity_threshold")
	switch {
	case step.ResultType != guardrail.Score && at != nil:
		at.Warnf("severity_threshold has no effect on %s, which is a %s; remove it", step.ID, step.ResultType)
	case step.ResultType != guardrail.Score:
	case at == nil:
		n.Errorf("severity_threshold is required for the score guardrail %s; add one from 1 to 10", step.ID)
	default:
		if step.Trigger = plan.AtSeverity(*site.Threshold); at.Text == "0" {
			at.Warnf("severity_threshold 0 always fires; use 1 to 10")
		}
	}
}

func (site callSite) setAction(n *source.Node, step *plan.Step) {
	step.Action, step.OnFailure = plan.Action(site.OnFail), plan.FailBySeverity
	var allowed []string
	switch step.ResultType {
	case guardrail.Score:
		allowed = []string{"block", "warn", "log", "escalate"}
	case guardrail.Transform:
		allowed = []string{"apply", "reject"}
	default:
		allowed = []string{"skip", "fail_closed"}
		step.Action, step.OnFailure = plan.Apply, plan.FailClosed
		if site.OnFail == "skip" {
			step.OnFailure = plan.FailOpen
		}
	}
	if site.Extension.Cut && (step.ResultType != guardrail.Score || step.Action != plan.Block) {
		n.At("x-handrail/cut").Errorf("cut needs a score guardrail with on_fail: block, which is what happens if the rest still fires")
	} else if site.Extension.Cut {
		step.Action = plan.Cut
	}
	if site.OnFail != "" && !slices.Contains(allowed, site.OnFail) {
		n.At("on_fail").Errorf("on_fail %s does not fit %s, whose result_type is %s; use %s",
			site.OnFail, step.ID, step.ResultType, strings.Join(allowed, ", "))
	}
}
