package server

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"strconv"
	"strings"
	"sync"

	"handrail/shared/engine"
	"handrail/shared/guardrail"
	"handrail/shared/server/internal/chat"
)

// Each key is in its setting, or in the secret that the setting with _SECRET_ARN after it names.
const (
	// KeySetting holds the API key.
	KeySetting         = "HANDRAIL_API_KEY"
	reviewKeySetting   = "HANDRAIL_REVIEW_KEY"
	streamKeySetting   = "HANDRAIL_STREAM_KEY"
	upstreamKeySetting = "HANDRAIL_UPSTREAM_KEY"
)

const (
	agentSetting       = "HANDRAIL_AGENT"
	upstreamSetting    = "HANDRAIL_UPSTREAM_URL"
	modelSetting       = "HANDRAIL_UPSTREAM_MODEL"
	trustSystemSetting = "HANDRAIL_TRUST_SYSTEM_PROMPT"
	moderationSetting  = "HANDRAIL_MODERATION_GUARDRAIL"
)

type settings struct {
	upstream    chat.Upstream
	trustSystem bool
	moderation  string
	agent       string
	streamKey   secret
}

// secret looks a key up on each use, so that a rotated one is picked up.
type secret = func(context.Context) (string, error)

func setting(name string) string { return strings.TrimSpace(os.Getenv(name)) }

func hasSecret(name string) bool { return setting(name)+setting(name+"_SECRET_ARN") != "" }

// secretIn returns nil if the setting is not there.
func secretIn(name string, secrets guardrail.Secrets) secret {
	if !hasSecret(name) {
		return nil
	}
	return func(ctx context.Context) (string, error) { return secrets.Secret(ctx, guardrail.EnvSecret(name)) }
}

func readSettings(config Config) (s settings, err error) {
	s.moderation, s.agent = setting(moderationSetting), cmp.Or(config.Agent, setting(agentSetting), engine.DefaultAgent)
	if s.trustSystem, err = strconv.ParseBool(cmp.Or(setting(trustSystemSetting), "false")); err != nil {
		return s, guardrail.Errorf(guardrail.Misconfigured, "%s must be true or false", trustSystemSetting)
	}

	s.upstream = chat.Upstream{Key: secretIn(upstreamKeySetting, config.Secrets), Model: setting(modelSetting)}
	if address := cmp.Or(config.Upstream, setting(upstreamSetting)); address != "" {
		u, err := url.Parse(address)
		if err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return s, guardrail.Errorf(guardrail.Misconfigured, "the upstream (%s) must be an http or https URL, such as https://api.openai.com/v1", upstreamSetting)
		}
		s.upstream.URL = u
	}

	if s.streamKey = secretIn(streamKeySetting, config.Secrets); s.streamKey == nil {
		s.streamKey = secretIn(KeySetting, config.Secrets)
	}
	if s.streamKey == nil {
		random := sync.OnceValue(rand.Text)
		s.streamKey = func(context.Context) (string, error) { return random(), nil }
	}
	return s, nil
}
