package infra

import (
	"maps"
	"strings"
	"sync"
	"testing"
)

// stack is template.yaml after both transforms.
type stack struct {
	Parameters map[string]any
	Conditions map[string]any
	Resources  map[string]resource
	Outputs    map[string]struct {
		Value     any
		Condition string
	}
}

type resource struct {
	Type, Condition string
	DeletionPolicy  string
	DependsOn       any
	Properties      map[string]any
}

type scenario struct {
	Parameters map[string]string `json:"parameters"`
	// Changed lists the resources whose artifacts are new.
	Changed []string `json:"changed"`
}

const (
	secretARN    = "arn:aws:secretsmanager:us-east-1:123456789012:secret:"
	guardrailARN = "arn:aws:bedrock:us-east-1:123456789012:guardrail/"
)

// everything gives each parameter a value that turns its feature on.
var everything = map[string]string{
	"Stage": "prod", "SeverityThreshold": "7", "LogRetentionDays": "90", "HealthSchedule": "rate(1 minute)", "ScanBucket": "data",
	"AlarmTopicArn":       "arn:aws:sns:us-east-1:123456789012:alarms",
	"BackendFunctionArns": "arn:aws:lambda:us-east-1:123456789012:function:team:live", "ProjectSecretArns": secretARN + "team-AbCdEf",
	"EnableBedrock": "true", "BedrockGuardrail": guardrailARN + "abc", "BedrockGuardrailVersion": "2", "BedrockResourceArns": guardrailARN + "def",
	"BedrockGroundingGuardrail": guardrailARN + "ghi", "EnableApiUrl": "true",
	"AzureEndpoint": "https://example.com", "AzureKeySecretArn": secretARN + "azure-AbCdEf", "OpenAIKeySecretArn": secretARN + "openai-AbCdEf",
	"GoogleKeySecretArn": secretARN + "google-AbCdEf", "LakeraKeySecretArn": secretARN + "lakera-AbCdEf",
	"JudgeApi": "openai", "JudgeModel": "model", "JudgeKeySecretArn": secretARN + "judge-AbCdEf",
	"JudgeModelArns":  "arn:aws:bedrock:us-east-1::foundation-model/model",
	"ApiKeySecretArn": secretARN + "api-AbCdEf", "ApiUpstreamUrl": "https://example.com/v1", "ApiUpstreamKeySecretArn": secretARN + "upstream-AbCdEf",
}

var expanded struct {
	sync.Mutex
	stacks map[string]stack
}

// stacks expands the template once for each scenario. "without P" is
// everything, but with the parameter P at its default.
func stacks(t *testing.T) map[string]stack {
	t.Helper()
	python := pythonTool(t, "python")
	expanded.Lock()
	defer expanded.Unlock()
	if expanded.stacks != nil {
		return expanded.stacks
	}
	scenarios := map[string]scenario{
		"defaults":   {},
		"everything": {Parameters: everything},
		"no URL": {Parameters: map[string]string{"EnableApiUrl": "false",
			"ApiKeySecretArn": secretARN + "api-AbCdEf"}},
		"new project":   {everything, []string{"ProjectLayer"}},
		"new code":      {everything, []string{"OrchestratorFunction"}},
		"own guardrail": {Parameters: map[string]string{"EnableBedrock": "true", "BedrockGuardrail": "create", "JudgeApi": "anthropic", "JudgeKeySecretArn": secretARN + "judge-AbCdEf"}},
	}
	for name := range everything {
		parameters := maps.Clone(everything)
		delete(parameters, name)
		scenarios["without "+name] = scenario{Parameters: parameters}
	}
	exchange(t, command(t, python, "tests/infra/transform.py"), scenarios, &expanded.stacks)
	for _, s := range expanded.stacks {
		maps.DeleteFunc(s.Resources, func(_ string, r resource) bool { return r.Condition != "" && !s.holds(s.Conditions[r.Condition]) })
	}
	return expanded.stacks
}

// holds evaluates a condition whose parameters have been put in.
func (s stack) holds(condition any) bool {
	for function, arguments := range condition.(map[string]any) {
		switch list := listOf(arguments); function {
		case "Condition":
			return s.holds(s.Conditions[arguments.(string)])
		case "Fn::Equals":
			return list[0] == list[1]
		case "Fn::Not":
			return !s.holds(list[0])
		case "Fn::And":
			return s.holds(list[0]) && s.holds(list[1])
		}
	}
	panic("unknown condition " + asJSON(condition))
}

func (s stack) ofType(resourceType string) map[string]resource {
	found := maps.Clone(s.Resources)
	maps.DeleteFunc(found, func(_ string, r resource) bool { return r.Type != resourceType })
	return found
}

// functions returns the deployed functions by their folders' names.
func (s stack) functions() map[string]resource {
	found := map[string]resource{}
	for id, function := range s.ofType("AWS::Lambda::Function") {
		found[strings.ToLower(strings.TrimSuffix(id, "Function"))] = function
	}
	return found
}

func (r resource) settings() map[string]any {
	return at(r.Properties, "Environment", "Variables").(map[string]any)
}

// grants returns, for each action that a role may take, the resources as JSON.
func (s stack) grants(role any) map[string][]string {
	properties := s.Resources[target(role)].Properties
	policies := listOf(properties["Policies"])
	for _, managed := range listOf(properties["ManagedPolicyArns"]) {
		policies = append(policies, s.Resources[target(managed)].Properties)
	}
	return allowedBy(policies...)
}

func allowedBy(policies ...any) map[string][]string {
	allowed := map[string][]string{}
	for _, policy := range policies {
		for _, statement := range listOf(at(policy, "PolicyDocument", "Statement")) {
			for _, action := range listOf(at(statement, "Action")) {
				for _, resource := range listOf(at(statement, "Resource")) {
					allowed[action.(string)] = append(allowed[action.(string)], asJSON(resource))
				}
			}
		}
	}
	return allowed
}

// target returns the logical id in a Ref or a GetAtt, or "".
func target(reference any) string {
	if attribute := listOf(at(reference, "Fn::GetAtt")); attribute != nil {
		return attribute[0].(string)
	}
	id, _ := at(reference, "Ref").(string)
	return id
}

func at(value any, keys ...string) any {
	for _, key := range keys {
		object, _ := value.(map[string]any)
		value = object[key]
	}
	return value
}

// listOf reads what CloudFormation lets be one value or a list.
func listOf(value any) []any {
	if list, ok := value.([]any); ok || value == nil {
		return list[:len(list):len(list)]
	}
	return []any{value}
}
