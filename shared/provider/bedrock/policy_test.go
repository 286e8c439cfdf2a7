package bedrock

import (
	"fmt"
	"strings"
	"testing"

	"handrail/internal/fake"
	"handrail/internal/providertest"
	"handrail/shared/guardrail"
)

func TestATransformsSourceFollowsThePosition(t *testing.T) {
	start(t)
	c := transform(t, `{"guardrail_id":"`+fake.BedrockInputGuardrail+`"}`)
	const request = `{"position":%q,"content":"Write to a@example.com"}`
	for _, position := range []string{"input", "tool_output"} {
		if got := c.Result(fmt.Sprintf(request, position)).Content.JSON(); got != `{"text":"Write to {EMAIL}"}` {
			t.Errorf("%s gives %s", position, got)
		}
	}
	for _, position := range []string{"output", "tool_input"} {
		c.Fails(fmt.Sprintf(request, position), guardrail.Misconfigured, "did not look for personal data in the output")
	}
}

func TestPersonalDataThatWasFoundAndLeftIsNotMasked(t *testing.T) {
	server, text := start(t), providertest.Text("Ada at a@example.com")
	const left = `{"type":"NAME","match":"Ada","action":"NONE","detected":true}`
	for _, answer := range []string{
		`{"action":"NONE","assessments":[{"sensitiveInformationPolicy":{"piiEntities":[` + left + `]}}]}`,
		`{"action":"NONE","assessments":[{"sensitiveInformationPolicy":{"regexes":[` + left + `]}}]}`,
		`{"action":"GUARDRAIL_INTERVENED","outputs":[{"text":"Ada at {EMAIL}"}],"assessments":[{"sensitiveInformationPolicy":
			{"piiEntities":[` + left + `,{"type":"EMAIL","match":"a@example.com","action":"ANONYMIZED"}]}}]}`,
	} {
		server.Answer(200, answer)
		transform(t, byGuardrail).Fails(text, guardrail.Misconfigured, "left it")
	}
	// Bedrock counts a guardrail that has only patterns under its free units.
	server.Answer(200, `{"action":"NONE",
		"usage":{"sensitiveInformationPolicyUnits":0,"sensitiveInformationPolicyFreeUnits":1}}`)
	if got := transform(t, byGuardrail).Result(text).Content.Fields()[0].Text; got != "Ada at a@example.com" {
		t.Errorf("got %q", got)
	}
}

func TestAGuardrailThatReadNothingGivesNoScore(t *testing.T) {
	server, text := start(t), providertest.Text("hello")
	moderation := score(t, `{"guardrail_id":"`+fake.BedrockGuardrail+`","moderation":true}`)
	const answer = `{"action":"NONE",
		"usage":{"contentPolicyUnits":0,"sensitiveInformationPolicyUnits":0,"topicPolicyUnits":%d}}`
	server.Answer(200, fmt.Sprintf(answer, 1))
	moderation.Fails(text, guardrail.Misconfigured, "give it content filters")
	score(t, byGuardrail).Scores(text, 0, nil)
	server.Answer(200, fmt.Sprintf(answer, 0))
	moderation.Fails(text, guardrail.Misconfigured, "give it content filters")
	score(t, byGuardrail).Fails(text, guardrail.Misconfigured, "no policy for the input")

	server.Reset()
	moderation.Scores(`{"content":[`+providertest.File("image/png", "a cat")+`]}`, 0, nil)
}

func TestTheRegionInAnARNIsUsed(t *testing.T) {
	server := start(t)
	t.Setenv("BEDROCK_GUARDRAIL_ID", "arn:aws:bedrock:eu-north-1:123456789012:guardrail/"+fake.BedrockGuardrail)
	score(t, `{}`).Scores(providertest.Text("hello"), 0, nil)
	if signature := server.Requests()[0].Header.Get("Authorization"); !strings.Contains(signature,
		"/eu-north-1/bedrock/") {
		t.Errorf("the call is signed as %s", signature)
	}
}

func TestGroundingCanHaveAGuardrailOfItsOwn(t *testing.T) {
	server := start(t)
	t.Setenv("BEDROCK_GUARDRAIL_ID", "shared")
	t.Setenv("BEDROCK_GROUNDING_GUARDRAIL_ID", "grounding")
	const reply = `{"position":"output","context":"The shop opens at nine.","content":"At nine."}`
	score(t, `{"categories":["ungrounded"]}`).Result(reply)
	transform(t, `{}`).Result(reply)
	for i, want := range []string{"/guardrail/grounding/version/DRAFT/apply", "/guardrail/shared/version/1/apply"} {
		if got := server.Requests()[i].Path; got != want {
			t.Errorf("call %d went to %s, want %s", i, got, want)
		}
	}

	server.Answer(400, `{"__type":"ValidationException",
		"message":"Grounding source, query and content to guard are required for contextual grounding."}`)
	transform(t, `{}`).Fails(reply, guardrail.Misconfigured, "BEDROCK_GROUNDING_GUARDRAIL_ID")
}
