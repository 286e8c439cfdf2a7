package infra

import (
	"debug/elf"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// These tests hold the stack to the limits and known faults of AWS's own services.

// See issue 139 of aws-cloudformation/cfn-language-discussion.
func TestWhatHoldsDataIsRetainedInWordsThatLanguageExtensionsKnows(t *testing.T) {
	for id, r := range stacks(t)["everything"].Resources {
		holdsData := id == "StateTable" || id == "ReviewBucket" || id == "MaskKey"
		if r.DeletionPolicy != "Retain" && (holdsData || r.DeletionPolicy != "") {
			t.Errorf("%s has the DeletionPolicy %q", id, r.DeletionPolicy)
		}
	}
}

func TestTheStackDeploysWhereThereAreNoFunctionURLs(t *testing.T) {
	all := stacks(t)
	s := all["no URL"]
	if len(s.ofType("AWS::Lambda::Url"))+len(s.ofType("AWS::Lambda::Permission")) > 0 {
		t.Error("a URL, or a permission for one, is still deployed")
	}
	for name, output := range s.Outputs {
		_, deployed := s.Resources[target(output.Value)]
		if !deployed && (output.Condition == "" || s.holds(s.Conditions[output.Condition])) {
			t.Errorf("the output %s refers to what is not deployed", name)
		}
	}
	if len(all["defaults"].ofType("AWS::Lambda::Url")) != 1 {
		t.Error("by default there is no URL")
	}
}

func TestTheStacksGuardrailsMaskBothSidesAndGroundApart(t *testing.T) {
	s := stacks(t)["own guardrail"]
	settings := s.functions()["bedrock"].settings()
	shared := s.Resources[target(settings["BEDROCK_GUARDRAIL_ID"])].Properties
	grounding := s.Resources[target(settings["BEDROCK_GROUNDING_GUARDRAIL_ID"])].Properties
	if shared["ContextualGroundingPolicyConfig"] != nil || grounding["ContextualGroundingPolicyConfig"] == nil {
		t.Error("the grounding policy must be on the grounding guardrail alone")
	}
	entities := listOf(at(shared, "SensitiveInformationPolicyConfig", "PiiEntitiesConfig"))
	if len(entities) == 0 {
		t.Error("the guardrail masks nothing")
	}
	for _, entity := range entities {
		for _, side := range []string{"Input", "Output"} {
			if at(entity, side+"Action") != "ANONYMIZE" || at(entity, side+"Enabled") != true {
				t.Errorf("%v is not masked in %s", at(entity, "Type"), side)
			}
		}
	}
}

func TestAliasesAreMadeWithinLambdasRateOfCalls(t *testing.T) {
	const callsASecond = 15
	// Aliases that wait for the same thing, or for nothing, start together.
	s := stacks(t)["everything"]
	var wave func(id string) int
	wave = func(id string) int {
		if earlier := listOf(s.Resources[id].DependsOn); len(earlier) > 0 {
			return 1 + wave(earlier[0].(string))
		}
		return 0
	}
	together := map[int]int{}
	for id, alias := range s.ofType("AWS::Lambda::Alias") {
		if target(alias.Properties["FunctionName"]) == "OrchestratorFunction" {
			together[wave(id)]++
		}
	}
	for _, count := range together {
		if count >= callsASecond {
			t.Errorf("%d aliases are made at once: give a new one a DependsOn", count)
		}
	}
}

func TestAScanFitsLambdasDefaultConcurrency(t *testing.T) {
	const quota, functionsForARow = 1000, 1 + 16 // the orchestrator, and its remote checks in flight
	var scan any
	if err := json.Unmarshal([]byte(readFile(t, "infra/scan.asl.json")), &scan); err != nil {
		t.Fatal(err)
	}
	if rows, _ := at(scan, "States", "ScanRows", "MaxConcurrency").(float64); rows == 0 || rows*functionsForARow > quota {
		t.Errorf("a scan checks %v rows at once", rows)
	}
}

func TestTheLocalBuildIsForThisMachine(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles a function")
	}
	built := t.TempDir()
	mustPass(t, command(t, "make", "sam-local", "SAM="+pythonTool(t, "sam"), "SAM_LOCAL="+built,
		"FUNCTION=RegexFunction"))
	machine, architecture := elf.EM_AARCH64, "arm64"
	if runtime.GOARCH == "amd64" {
		machine, architecture = elf.EM_X86_64, "x86_64"
	}
	binary, err := elf.Open(filepath.Join(built, "RegexFunction", "bootstrap"))
	if err != nil {
		t.Fatal(err)
	}
	defer binary.Close()
	template, err := os.ReadFile(filepath.Join(built, "template.yaml"))
	if err != nil || binary.Machine != machine || !strings.Contains(string(template), "- "+architecture) {
		t.Errorf("the binary is for %v, and the template must say %s: %v", binary.Machine, architecture, err)
	}
}
