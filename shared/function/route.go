package function

import (
	"bytes"
	"context"
	"encoding/json"

	"handrail/shared/telemetry"
)

// maxRoutedBytes keeps large requests from being read twice.
const maxRoutedBytes = 32 << 10

// Route returns h with events that have key sent to other. An event with
// content or messages is always a request, so no key can get content past its checks.
// A guardrail's alias takes requests only, since that is all its callers were granted.
func (h Handler) Route(key string, other Handler, observer telemetry.Observer) Handler {
	quoted := []byte(`"` + key + `"`)
	return func(ctx context.Context, payload []byte) ([]byte, error) {
		if len(payload) > maxRoutedBytes || !bytes.Contains(payload, quoted) || invokedAlias(ctx) != "" {
			return h(ctx, payload)
		}
		var members map[string]any
		if json.Unmarshal(payload, &members) != nil || members["content"] != nil || members["messages"] != nil || members[key] == nil || members[key] == false {
			return h(ctx, payload)
		}
		return other(telemetry.NewContext(ctx, observer), payload)
	}
}
