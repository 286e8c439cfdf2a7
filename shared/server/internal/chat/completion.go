package chat

import (
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"handrail/internal/jsontree"
)

// completion is the upstream's answer. Only what is listed here is passed on,
// since any other field could hold text that no check has seen.
type completion struct {
	head
	usage   *jsontree.Node
	choices []*choice
}

// head is what a completion and each of its chunks start with.
type head struct {
	ID          string         `json:"id"`
	Object      string         `json:"object"`
	Created     *jsontree.Node `json:"created"`
	Model       string         `json:"model"`
	Fingerprint string         `json:"system_fingerprint,omitempty"`
	ServiceTier string         `json:"service_tier,omitempty"`
}

type choice struct {
	index    int
	message  *jsontree.Node
	finish   string
	logprobs *jsontree.Node

	// original is the message's text before the checks, and changed says that they rewrote something.
	original string
	changed  bool
	// shown is the text that the client already has.
	shown strings.Builder
}

func (c *completion) takeHead(from *jsontree.Node) {
	if usage := from.Get("usage"); usage.Kind() == '{' {
		c.usage = usage
	}
	if c.ID != "" {
		return
	}
	c.head = head{
		ID: from.Get("id").Text(), Model: from.Get("model").Text(),
		Fingerprint: from.Get("system_fingerprint").Text(), ServiceTier: from.Get("service_tier").Text(),
	}
	if created := from.Get("created"); created.Kind() == '0' {
		c.Created = created
	}
}

// headAs returns c's head for a kind of object, filling in what the upstream did not give.
func (c *completion) headAs(object string) head {
	if c.ID == "" {
		c.ID = "chatcmpl-" + rand.Text()
	}
	if c.Created == nil {
		c.Created = jsontree.Of(time.Now().Unix())
	}
	h := c.head
	h.Object = object
	return h
}

func (c *completion) anyShown() bool {
	return slices.ContainsFunc(c.choices, func(c *choice) bool { return c.shown.Len() > 0 })
}

// unshown returns the checked text that the client lacks, and whether it follows on from what it has.
func (c *choice) unshown() (rest string, follows bool) {
	return strings.CutPrefix(c.message.Get("content").Text(), c.shown.String())
}
