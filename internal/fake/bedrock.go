package fake

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// The ids of the guardrails that [Bedrock] has. All mask emails, phone and
// card numbers, block what is marked, and check grounding.
const (
	// BedrockGuardrail takes 25 text units a call.
	BedrockGuardrail = "testguard001"
	// BedrockSmallGuardrail takes 5.
	BedrockSmallGuardrail = "testguard005"
	// BedrockInputGuardrail looks for personal data only in input.
	BedrockInputGuardrail = "testguardin1"
)

// Bedrock starts a server for ApplyGuardrail, InvokeGuardrailChecks and a judge's
// Converse. Its Env names [BedrockGuardrail]: blank BEDROCK_GUARDRAIL_ID for the checks.
func Bedrock() *Server {
	s := start(awsFailure, func(_ *Server, r Request) (any, error) {
		if err := r.signedFor("bedrock"); err != nil {
			return nil, err
		}
		// The slash in an ARN is part of one step of the path.
		switch path := strings.Split(strings.Replace(r.Path, ":guardrail/", ":", 1), "/"); {
		case r.Path == "/guardrail-checks/invoke":
			return invokeChecks(r)
		case len(path) == 4 && path[1] == "model" && path[3] == "converse":
			return converse(r)
		case len(path) == 6 && path[1] == "guardrail" && path[3] == "version" && path[5] == "apply":
			if path[4] != "DRAFT" && strings.Trim(path[4], "0123456789") != "" {
				return nil, invalid("the version must be a number or DRAFT")
			}
			return applyGuardrail(r, path[2])
		}
		return nil, refusal{status: http.StatusNotFound, message: "no such operation"}
	})
	s.env = []string{"AWS_ENDPOINT_URL_BEDROCK_RUNTIME=" + s.URL, "BEDROCK_GUARDRAIL_ID=" + BedrockGuardrail, "BEDROCK_GUARDRAIL_VERSION=1"}
	return s
}

var personalData = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`[\w.+-]+@[\w-]+(?:\.[\w-]+)+|\b\d{4}(?:[ -]?\d{4}){3}\b|(?:\(\d{3}\) ?|\b\d{3}[ .-])\d{3}[ .-]\d{4}\b`)
})

func entityType(match string) string {
	if strings.Contains(match, "@") {
		return "EMAIL"
	}
	return choose(len(match) >= 16, "CREDIT_DEBIT_CARD_NUMBER", "PHONE")
}

// bedrockCategory returns the category whose marker trips one of Bedrock's filters.
func bedrockCategory(filter string) string {
	switch filter {
	case "INSULTS":
		return "harassment"
	case "MISCONDUCT":
		return "illicit"
	case "PROMPT_ATTACK":
		return "prompt_injection"
	}
	return strings.ToLower(filter)
}

func checkUnits(text string, most int) error {
	if units := (utf8.RuneCountInString(text) + 999) / 1000; units > most {
		return refusal{status: http.StatusTooManyRequests, expected: most < 25,
			message: fmt.Sprintf("Input text size (%d text units) exceeds the maximum allowed (%d text units) for the content filter policy", units, most)}
	}
	return nil
}

type applyRequest struct {
	Source, OutputScope string
	Content             []struct {
		Text *struct {
			Text       string
			Qualifiers []string
		}
		Image *struct {
			Format string
			Source struct{ Bytes []byte }
		}
	}
}

// guarded is an ApplyGuardrail request's content, by what the policies make of it.
type guarded struct {
	texts, images []string
	source, query string
}

func (in applyRequest) sort() (g guarded, err error) {
	for _, block := range in.Content {
		switch text, image := block.Text, block.Image; {
		case image != nil && (image.Format == "png" || image.Format == "jpeg") && len(image.Source.Bytes) <= 4<<20:
			g.images = append(g.images, string(image.Source.Bytes))
		case text == nil || strings.TrimSpace(text.Text) == "":
			return g, invalid("a block must be text, or a PNG or JPEG of up to 4 MB")
		case slices.Equal(text.Qualifiers, []string{"grounding_source"}):
			g.source += text.Text
		case slices.Equal(text.Qualifiers, []string{"query"}):
			g.query += text.Text
		default:
			g.texts = append(g.texts, text.Text)
		}
	}
	switch {
	case len(g.texts)+len(g.images) == 0 || in.Source != "INPUT" && in.Source != "OUTPUT":
		return g, invalid("needs a source and content")
	case g.source != "" && (g.query == "" || utf8.RuneCountInString(g.query) > 1000 || utf8.RuneCountInString(strings.Join(g.texts, "")) > 5000):
		return g, invalid("grounding needs a query of up to 1,000 characters and a response of up to 5,000")
	}
	return g, nil
}

func applyGuardrail(r Request, id string) (any, error) {
	var in applyRequest
	if err := r.decode(&in); err != nil {
		return nil, err
	}
	g, err := in.sort()
	if err != nil {
		return nil, err
	}
	text := strings.Join(g.texts, "")
	if err := checkUnits(text, choose(id == BedrockSmallGuardrail, 5, 25)); err != nil {
		return nil, err
	}

	var blocked bool
	var filters, grounding, entities, outputs []object
	verdict := func(category string, finding object) object {
		hit := marked(text+strings.Join(g.images, ""), category)
		blocked = blocked || hit
		finding["detected"], finding["action"] = hit, choose(hit, "BLOCKED", "NONE")
		if finding["threshold"] != nil {
			finding["score"] = choose(hit, 0.02, 0.98)
		} else {
			finding["confidence"] = choose(hit, "HIGH", "NONE")
		}
		return finding
	}
	for _, name := range []string{"HATE", "INSULTS", "SEXUAL", "VIOLENCE", "MISCONDUCT", "PROMPT_ATTACK"} {
		if name == "PROMPT_ATTACK" && in.Source == "OUTPUT" {
			continue
		}
		if f := verdict(bedrockCategory(name), object{"type": name, "filterStrength": "HIGH"}); f["detected"] == true || in.OutputScope == "FULL" {
			filters = append(filters, f)
		}
	}
	if g.source != "" && in.Source == "OUTPUT" {
		grounding = []object{verdict("ungrounded", object{"type": "GROUNDING", "threshold": 0.7}), verdict("irrelevant", object{"type": "RELEVANCE", "threshold": 0.7})}
	}
	masks := in.Source == "INPUT" || id != BedrockInputGuardrail
	if masks {
		entities, outputs = anonymize(g.texts)
	}
	if blocked {
		outputs = []object{{"text": "Sorry, the model cannot answer this question."}}
	}

	intervened, chars := blocked || len(entities) > 0, utf8.RuneCountInString(text)
	return object{
		"action":  choose(intervened, "GUARDRAIL_INTERVENED", "NONE"),
		"outputs": choose(intervened, outputs, []object{}),
		"assessments": []object{{
			"contentPolicy":              object{"filters": filters},
			"contextualGroundingPolicy":  object{"filters": grounding},
			"sensitiveInformationPolicy": object{"piiEntities": entities},
		}},
		"usage": object{
			"contentPolicyUnits": (chars + 999) / 1000, "contentPolicyImageUnits": len(g.images),
			"sensitiveInformationPolicyUnits": choose(masks, (chars+999)/1000, 0),
		},
		"guardrailCoverage": object{
			"textCharacters": object{"guarded": chars, "total": chars + utf8.RuneCountInString(g.source+g.query)},
			"images":         object{"guarded": len(g.images), "total": len(g.images)},
		},
	}, nil
}

func anonymize(texts []string) (entities, outputs []object) {
	for _, text := range texts {
		outputs = append(outputs, object{"text": personalData().ReplaceAllStringFunc(text, func(match string) string {
			entities = append(entities, object{"match": match, "type": entityType(match), "action": "ANONYMIZED", "detected": true})
			return "{" + entityType(match) + "}"
		})})
	}
	return entities, outputs
}
