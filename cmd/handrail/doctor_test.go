package main

import (
	"net/http"
	"testing"

	"handrail/internal/fake"
	"handrail/internal/testproject"
)

func TestDoctor(t *testing.T) {
	t.Chdir(t.TempDir())
	handrail(t, "", "doctor").expect(t, exitOK, `"healthy":true`)
	handrail(t, "", "doctor", "openai-moderaton").expect(t, exitUsage, "openai-moderation")
	handrail(t, "", "doctor", "openai-moderation").expect(t, exitHalted, "set HANDRAIL_FUNCTION_OPENAI")

	testproject.Files{}.Paid("paid", "").Write(t, ".")
	openai := fake.OpenAI().Use(t)
	handrail(t, "", "doctor", "--local", "--pretty").expect(t, exitOK, "healthy    guardrail/paid")
	openai.Answer(http.StatusUnauthorized, `{"error":{"code":"invalid_api_key"}}`)
	handrail(t, "", "doctor", "--local").expect(t, exitHalted, "HTTP 401 (invalid_api_key): check the credentials")
	t.Setenv("OPENAI_API_KEY", "")
	handrail(t, "", "doctor", "--local").expect(t, exitHalted, "neither OPENAI_API_KEY nor OPENAI_API_KEY_SECRET_ARN is set")
	t.Setenv("HANDRAIL_TABLE", "unreachable")
	handrail(t, "", "doctor").expect(t, exitHalted, "dynamodb:GetItem on HANDRAIL_TABLE failed")
	t.Setenv("HANDRAIL_TABLE_TIMEOUT_MS", "soon")
	handrail(t, "", "doctor").expect(t, exitUsage, "HANDRAIL_TABLE_TIMEOUT_MS")
}

func TestDoctorSaysThatABedrockModelNeedsEnabling(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("JUDGE_API", "bedrock")
	t.Setenv("JUDGE_MODEL", "us.anthropic.claude-haiku-4-5-20251001-v1:0")
	fake.Bedrock().Use(t).Answer(http.StatusForbidden, `{"__type":"AccessDeniedException",
		"message":"The role is not authorized to perform the required AWS Marketplace actions."}`)
	handrail(t, "", "doctor", "--local", "judge-moderation").expect(t, exitHalted, "may subscribe in AWS Marketplace")
}
