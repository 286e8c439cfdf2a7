package infra

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"handrail/internal/export"
	"handrail/shared/policy/aml"
)

func TestEveryFunctionIsDeployedAndProvidersAreOptional(t *testing.T) {
	all := stacks(t)
	full := all["everything"]
	if got := slices.Sorted(maps.Keys(full.functions())); !slices.Equal(got, names(t, "functions")) {
		t.Errorf("the template has %v, and functions/ has %v", got, names(t, "functions"))
	}
	for name, function := range full.functions() {
		if got := function.Properties["FunctionName"]; got != "handrail-prod-"+name {
			t.Errorf("%s is named %v", name, got)
		}
	}
	if got, want := slices.Sorted(maps.Keys(all["defaults"].functions())), []string{"api", "classify", "orchestrator", "pii", "regex"}; !slices.Equal(got, want) {
		t.Errorf("with no provider there are %v, want %v", got, want)
	}
	if got, want := slices.Sorted(maps.Keys(everything)), slices.Sorted(maps.Keys(full.Parameters)); !slices.Equal(got, want) {
		t.Errorf("these tests set the parameters %v, and the template has %v", got, want)
	}
}

func TestNothingRefersToWhatIsNotDeployed(t *testing.T) {
	reference := regexp.MustCompile(`(?:"Ref":"|"Fn::GetAtt":\["|\$\{)([\w:]+)`)
	for scenario, s := range stacks(t) {
		for _, match := range reference.FindAllStringSubmatch(asJSON(s.Resources), -1) {
			// A parameter that is left would not make a new version.
			if _, deployed := s.Resources[match[1]]; !deployed {
				t.Errorf("%s: %s is not a deployed resource", scenario, match[1])
			}
		}
	}
}

func TestTwoStagesShareNoName(t *testing.T) {
	all := stacks(t)
	for id, r := range all["everything"].Resources {
		for _, key := range []string{"Name", "FunctionName", "LayerName", "StateMachineName", "RoleName", "QueueName", "TableName", "BucketName"} {
			name, fixed := r.Properties[key].(string)
			if fixed && r.Type != "AWS::Lambda::Alias" && !strings.HasPrefix(name, "handrail-prod") {
				t.Errorf("%s has the %s %s in every stage", id, key, name)
			}
		}
	}
}

// aliases returns the version that each of the orchestrator's aliases points at.
func (s stack) aliases() map[string]string {
	found := map[string]string{}
	for _, alias := range s.ofType("AWS::Lambda::Alias") {
		if target(alias.Properties["FunctionName"]) == "OrchestratorFunction" {
			found[alias.Properties["Name"].(string)] = target(alias.Properties["FunctionVersion"])
		}
	}
	return found
}

func TestEachShippedGuardrailHasAnAliasThatExportFinds(t *testing.T) {
	s := stacks(t)["everything"]
	var want []string
	for _, file := range names(t, "guardrails") {
		want = append(want, strings.TrimSuffix(file, aml.DefinitionSuffix))
	}
	for _, id := range want {
		if s.aliases()[id] == "" {
			t.Errorf("add an alias for %s to template.yaml, and an output for it", id)
		}
	}

	var outputs []map[string]any
	for key, output := range s.Outputs {
		var value string
		if alias := s.Resources[target(output.Value)]; alias.Type == "AWS::Lambda::Alias" {
			value = orchestratorARN + ":" + alias.Properties["Name"].(string)
		}
		outputs = append(outputs, map[string]any{"OutputKey": key, "OutputValue": value})
	}
	aliases := s.aliases()
	delete(aliases, "live")
	got, err := export.ParseStack([]byte(asJSON(outputs)))
	if want := slices.Sorted(maps.Keys(aliases)); err != nil || got.Orchestrator != orchestratorARN || !slices.Equal(got.Aliases, want) {
		t.Errorf("export reads %+v, %v; want an output for each of %v", got, err, want)
	}
}

// Without a new version the aliases would serve the old settings. With one and
// no change, CloudFormation fails, because Lambda will not publish it.
func TestAVersionIsPublishedExactlyWhenItsFunctionChanges(t *testing.T) {
	all := stacks(t)
	before := all["everything"]
	for scenario, after := range all {
		for id, function := range after.ofType("AWS::Lambda::Function") {
			version := func(s stack) string { return target(s.Resources[id+"Aliaslive"].Properties["FunctionVersion"]) }
			changed := asJSON(function.Properties) != asJSON(before.Resources[id].Properties)
			if published := version(after) != version(before); published != changed {
				t.Errorf("%s: %s changed is %t, but published is %t", scenario, id, changed, published)
			}
		}
		aliases := after.aliases()
		for name, version := range aliases {
			if version != aliases["live"] {
				t.Errorf("%s: the alias %s is not at live's version", scenario, name)
			}
		}
	}
	for _, scenario := range []string{"new project", "new code", "without SeverityThreshold", "without AzureKeySecretArn"} {
		if all[scenario].aliases()["live"] == before.aliases()["live"] {
			t.Errorf("%s: the aliases did not move", scenario)
		}
	}
}

func TestOnlyActionsThatTakeNoResourceHaveAWildcard(t *testing.T) {
	takesNone := regexp.MustCompile(`^(xray:Put\w+|states:SendTaskSuccess|bedrock:InvokeGuardrailChecks|logs:(\w+LogDeliver(y|ies)|\w+ResourcePolic(y|ies)|DescribeLogGroups))$`)
	for scenario, s := range stacks(t) {
		policies := s.ofType("AWS::IAM::ManagedPolicy")
		for id, r := range s.Resources {
			allowed := allowedBy(policies[id].Properties)
			if r.Type == "AWS::IAM::Role" {
				allowed = s.grants(map[string]any{"Ref": id})
			}
			for action, resources := range allowed {
				if strings.Contains(action, "*") || slices.Contains(resources, `""`) || slices.Contains(resources, `"*"`) && !takesNone.MatchString(action) {
					t.Errorf("%s: %s allows %s on %v", scenario, id, action, resources)
				}
			}
		}
	}
}

func TestEachFunctionMayReachWhatItsSettingsName(t *testing.T) {
	for scenario, s := range stacks(t) {
		roles := map[string]bool{}
		for name, function := range s.functions() {
			roles[target(function.Properties["Role"])] = true
			grants := s.grants(function.Properties["Role"])
			for setting, value := range function.settings() {
				var action string
				switch {
				case value == "":
					continue
				case strings.HasSuffix(setting, "_KEY"):
					t.Errorf("%s: %s holds a key in %s", scenario, name, setting)
				case strings.HasSuffix(setting, "_SECRET_ARN"):
					action = "secretsmanager:GetSecretValue"
				case strings.HasPrefix(setting, functionPrefix):
					action = "lambda:InvokeFunction"
				case strings.HasPrefix(setting, "BEDROCK_") && strings.HasSuffix(setting, "_GUARDRAIL_ID"):
					action = "bedrock:ApplyGuardrail"
				}
				if action != "" && !slices.Contains(grants[action], asJSON(value)) {
					t.Errorf("%s: %s lacks %s on %s", scenario, name, action, setting)
				}
			}
			if !strings.HasSuffix(grants["logs:PutLogEvents"][0], ":/aws/lambda/"+function.Properties["FunctionName"].(string)+`:*"`) {
				t.Errorf("%s: %s cannot write its log", scenario, name)
			}
		}
		if len(roles) != len(s.functions()) {
			t.Errorf("%s: functions share a role", scenario)
		}
	}
}

func TestTheEngineFindsAndMayInvokeJustTheDeployedAndListedFunctions(t *testing.T) {
	for scenario, s := range stacks(t) {
		functions := s.functions()
		for _, engine := range []string{"orchestrator", "api"} {
			var want []string
			for name := range functions {
				if name != "orchestrator" && name != "api" {
					address := functions[engine].settings()[functionPrefix+strings.ToUpper(name)]
					if !strings.EqualFold(target(address), name+"FunctionAliaslive") {
						t.Errorf("%s: %s finds %s at %v", scenario, engine, name, address)
					}
					want = append(want, asJSON(address))
				}
			}
			if s.holds(s.Conditions["HasBackendFunctions"]) {
				want = append(want, asJSON(everything["BackendFunctionArns"]))
			}
			got := s.grants(functions[engine].Properties["Role"])["lambda:InvokeFunction"]
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
				t.Errorf("%s: %s may invoke %v, want %v", scenario, engine, got, want)
			}
		}
	}
}

func TestTheURLTakesIAMOrAKey(t *testing.T) {
	for scenario, s := range stacks(t) {
		keyed := s.functions()["api"].settings()["HANDRAIL_API_KEY_SECRET_ARN"] != ""
		for id, url := range s.ofType("AWS::Lambda::Url") {
			if id != "ApiUrl" || (url.Properties["AuthType"] != "AWS_IAM") != keyed {
				t.Errorf("%s: %s is %v, and keyed is %t", scenario, id, url.Properties, keyed)
			}
		}
		for id, permission := range s.ofType("AWS::Lambda::Permission") {
			viaURL := permission.Properties["InvokedViaFunctionUrl"] == true || permission.Properties["Action"] == "lambda:InvokeFunctionUrl"
			if !keyed || !viaURL || target(permission.Properties["FunctionName"]) != "ApiFunctionAliaslive" {
				t.Errorf("%s: %s opens more than the keyed URL", scenario, id)
			}
		}
	}
}

func TestEachStateMachineMayInvokeJustTheAliasesThatItCalls(t *testing.T) {
	s := stacks(t)["everything"]
	for _, machine := range machines(t) {
		var want []string
		for _, match := range regexp.MustCompile(`\$\{Orchestrator\}:([\w-]+)`).FindAllStringSubmatch(readFile(t, "infra/"+machine+".asl.json"), -1) {
			if s.aliases()[match[1]] == "" {
				t.Errorf("%s calls %s, which is no alias", machine, match[1])
			}
			want = append(want, match[1])
		}
		slices.Sort(want)
		deployed := s.Resources[strings.ToUpper(machine[:1])+machine[1:]+"Machine"].Properties
		var got []string
		for _, resource := range s.grants(deployed["RoleArn"])["lambda:InvokeFunction"] {
			alias := strings.TrimSuffix(strings.TrimPrefix(resource, `{"Ref":"`), `"}`)
			got = append(got, fmt.Sprint(s.Resources[alias].Properties["Name"]))
		}
		if slices.Sort(got); !slices.Equal(got, slices.Compact(want)) {
			t.Errorf("%s may invoke %v, and calls %v", machine, got, want)
		}
		if at(deployed, "LoggingConfiguration", "IncludeExecutionData") != false {
			t.Errorf("%s logs the content", machine)
		}
	}
}

func TestAlarmsAndTheDashboardUseRealMetricsAndAreExplained(t *testing.T) {
	var monitoring stack
	// Without their tags, the intrinsic functions read as plain values.
	plain := regexp.MustCompile(`![A-Z]\w+ `).ReplaceAllString(readFile(t, "infra/monitoring.yaml"), "")
	data, err := yaml.YAMLToJSON([]byte(plain))
	if err == nil {
		err = json.Unmarshal(data, &monitoring)
	}
	if err != nil {
		t.Fatal(err)
	}
	body := monitoring.Resources["Dashboard"].Properties["DashboardBody"].(string)
	if !json.Valid([]byte(body)) {
		t.Error("the dashboard is not JSON")
	}

	var metrics []string
	for _, match := range regexp.MustCompile(`(?:"Handrail", |MetricName=\\)"(\w+)`).FindAllStringSubmatch(body, -1) {
		metrics = append(metrics, match[1])
	}
	for id, alarm := range monitoring.ofType("AWS::CloudWatch::Alarm") {
		if alarm.Properties["Namespace"] == "Handrail" {
			metrics = append(metrics, alarm.Properties["MetricName"].(string))
		}
		if !strings.Contains(readFile(t, "docs/operations.md"), "`"+id+"`") || !strings.Contains(body, "${"+id+".Arn}") {
			t.Errorf("the alarm %s must be in docs/operations.md and on the dashboard", id)
		}
	}
	written := readCode(t, "shared/telemetry/...").literals
	for _, metric := range metrics {
		if !written[metric] {
			t.Errorf("nothing writes the metric %s", metric)
		}
	}
}
