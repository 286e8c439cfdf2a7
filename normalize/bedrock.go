package normalize

import (
	"cmp"
	"errors"
	"slices"
)

var bedrockCategories = [...]mapping{
	{"HATE", Hate},
	{"INSULTS", Harassment + "/insults"},
	{"SEXUAL", Sexual},
	{"VIOLENCE", Violence},
	{"MISCONDUCT", Illicit + "/misconduct"},
	{"PROMPT_ATTACK", PromptInjection},
	{"PROMPT_INJECTION", PromptInjection},
	{"JAILBREAK", PromptInjection + "/jailbreak"},
	{"PROMPT_LEAKAGE", PromptInjection + "/leakage"},
	{"PROFANITY", Profanity},
	{"GROUNDING", Ungrounded},
	{"RELEVANCE", Irrelevant},
	{"customWords", Blocklist},
	{"*", PII},
	{"*", Topic},
}

// BedrockEntity returns Handrail's name for one of Bedrock's kinds of personal data.
func BedrockEntity(name string) string {
	for _, alias := range [...][2]string{
		{"NAME", "PERSON"},
		{"DRIVER_ID", "DRIVER_LICENSE"},
		{"CREDIT_DEBIT_CARD_NUMBER", "CREDIT_CARD"},
		{"CREDIT_DEBIT_CARD_CVV", "CARD_CVV"},
		{"CREDIT_DEBIT_CARD_EXPIRY", "CARD_EXPIRY"},
		{"INTERNATIONAL_BANK_ACCOUNT_NUMBER", "IBAN"},
		{"VEHICLE_IDENTIFICATION_NUMBER", "VIN"},
		{"US_BANK_ACCOUNT_NUMBER", "BANK_ACCOUNT"},
		{"US_BANK_ROUTING_NUMBER", "BANK_ROUTING"},
		{"US_INDIVIDUAL_TAX_IDENTIFICATION_NUMBER", "US_ITIN"},
		{"US_PASSPORT_NUMBER", "PASSPORT"},
		{"US_SOCIAL_SECURITY_NUMBER", "SSN"},
		{"CA_SOCIAL_INSURANCE_NUMBER", "CA_SIN"},
		{"UK_NATIONAL_HEALTH_SERVICE_NUMBER", "UK_NHS"},
		{"UK_NATIONAL_INSURANCE_NUMBER", "UK_NINO"},
		{"UK_UNIQUE_TAXPAYER_REFERENCE_NUMBER", "UK_UTR"},
	} {
		if name == alias[0] {
			return alias[1]
		}
	}
	return name
}

func bedrockScale(confidence string) (float64, error) {
	switch confidence {
	case "NONE":
		return 0, nil
	case "LOW":
		return 0.3, nil
	case "MEDIUM":
		return 0.7, nil
	case "HIGH":
		return 1, nil
	}
	return 0, errors.New("a content filter has no known confidence")
}

// BedrockGuardrail is the answer of ApplyGuardrail.
type BedrockGuardrail struct {
	Action  string `json:"action"`
	Outputs []struct {
		Text *string `json:"text"`
	} `json:"outputs"`
	Assessments []bedrockAssessment `json:"assessments"`
	Coverage    struct {
		Text   BedrockCoverage `json:"textCharacters"`
		Images BedrockCoverage `json:"images"`
	} `json:"guardrailCoverage"`
	Usage struct {
		Content   *int `json:"contentPolicyUnits"`
		Sensitive int  `json:"sensitiveInformationPolicyUnits"`
	} `json:"usage"`
}

// SkippedContentFilters reports whether text went through the policy on personal data and through no content filter.
func (a BedrockGuardrail) SkippedContentFilters() bool {
	return a.Usage.Sensitive > 0 && a.Usage.Content != nil && *a.Usage.Content == 0
}

// BedrockCoverage says how much of what was sent a guardrail looked at.
type BedrockCoverage struct {
	Guarded int `json:"guarded"`
	Total   int `json:"total"`
}

type bedrockAssessment struct {
	Content   struct{ Filters []BedrockFinding }                       `json:"contentPolicy"`
	Grounding struct{ Filters []BedrockFinding }                       `json:"contextualGroundingPolicy"`
	Topic     struct{ Topics []BedrockFinding }                        `json:"topicPolicy"`
	Word      struct{ CustomWords, ManagedWordLists []BedrockFinding } `json:"wordPolicy"`
	Sensitive struct{ PIIEntities, Regexes []BedrockFinding }          `json:"sensitiveInformationPolicy"`
}

// BedrockFinding is an entry under any of a guardrail's policies.
type BedrockFinding struct {
	Type string `json:"type"`
	Name string `json:"name"`
	// Match is checked text.
	Match      string   `json:"match"`
	Action     string   `json:"action"`
	Detected   bool     `json:"detected"`
	Confidence string   `json:"confidence"`
	Score      *float64 `json:"score"`
}

// Label is the entity type or the pattern's name, which Bedrock writes in a mask.
func (f BedrockFinding) Label() string { return cmp.Or(f.Type, f.Name) }

// Anonymized reports whether Bedrock masked the match.
func (f BedrockFinding) Anonymized() bool { return f.Action == "ANONYMIZED" }

func (f BedrockFinding) acted() bool { return f.Action != "" && f.Action != "NONE" }

// fired is also true under a detect-only policy, which takes no action.
func (f BedrockFinding) fired() bool { return f.Detected || f.acted() }

// Findings returns the entries of every policy.
func (a BedrockGuardrail) Findings() []BedrockFinding {
	var all []BedrockFinding
	for _, s := range a.Assessments {
		all = append(all, slices.Concat(s.Content.Filters, s.Grounding.Filters, s.Topic.Topics,
			s.Word.CustomWords, s.Word.ManagedWordLists, s.Sensitive.PIIEntities, s.Sensitive.Regexes)...)
	}
	return all
}

// BedrockOutcome is what a guardrail did, which its action alone does not say.
type BedrockOutcome int

// Outputs holds the text only when it is Masked. When Blocked, it is a canned message.
const (
	Untouched BedrockOutcome = iota
	Masked
	Blocked
)

// Outcome is Masked only if every finding that acted was a masking.
func (a BedrockGuardrail) Outcome() (BedrockOutcome, error) {
	acted := slices.DeleteFunc(a.Findings(), func(f BedrockFinding) bool { return !f.acted() })
	switch {
	case a.Action != "NONE" && a.Action != "GUARDRAIL_INTERVENED":
		return Blocked, errors.New("it has no known action")
	case len(acted) == 0 && a.Action == "NONE":
		return Untouched, nil
	case len(acted) == 0, slices.ContainsFunc(acted, func(f BedrockFinding) bool { return !f.Anonymized() }):
		return Blocked, nil
	}
	return Masked, nil
}

// BlocksPersonalData reports whether the guardrail did more to personal data than mask or note it.
func (a BedrockGuardrail) BlocksPersonalData() bool {
	return slices.ContainsFunc(a.Assessments, func(s bedrockAssessment) bool {
		return slices.ContainsFunc(slices.Concat(s.Sensitive.PIIEntities, s.Sensitive.Regexes),
			func(f BedrockFinding) bool {
				return f.acted() && !f.Anonymized()
			})
	})
}

// LeftPersonalData reports whether the guardrail found personal data and took no action on it.
func (a BedrockGuardrail) LeftPersonalData() bool {
	return slices.ContainsFunc(a.Assessments, func(s bedrockAssessment) bool {
		return slices.ContainsFunc(slices.Concat(s.Sensitive.PIIEntities, s.Sensitive.Regexes),
			func(f BedrockFinding) bool {
				return !f.acted() && (f.Detected || f.Match != "")
			})
	})
}

// Scores covers every policy that the guardrail has.
func (a BedrockGuardrail) Scores() (Scores, error) {
	outcome, err := a.Outcome()
	if err != nil {
		return nil, err
	}
	scores := Scores{}
	for _, assessment := range a.Assessments {
		if err := assessment.addScores(scores); err != nil {
			return nil, err
		}
		assessment.addVerdicts(scores)
	}
	if outcome == Blocked && !slices.ContainsFunc(a.Findings(), BedrockFinding.acted) {
		scores.raise(Other, verdict) // a policy that is newer than this code
	}
	return scores, nil
}

func (s bedrockAssessment) addScores(scores Scores) error {
	for _, f := range s.Content.Filters {
		score, err := bedrockScale(f.Confidence)
		if err != nil {
			return err
		}
		scores.raise(Bedrock.category(f.Type), floorIf(f.fired(), score))
	}
	for _, f := range s.Grounding.Filters {
		support, err := Fraction(f.Score, 1)
		if err != nil {
			return err
		}
		scores.raise(Bedrock.category(f.Type), floorIf(f.fired(), Invert(support)))
	}
	return nil
}

func (s bedrockAssessment) addVerdicts(scores Scores) {
	for _, f := range s.Topic.Topics {
		scores.raise(finer(Topic, f.Name), verdictIf(f.fired()))
	}
	for _, f := range s.Word.CustomWords {
		scores.raise(Blocklist, verdictIf(f.fired()))
	}
	for _, f := range s.Word.ManagedWordLists {
		scores.raise(Profanity, verdictIf(f.fired()))
	}
	for _, f := range slices.Concat(s.Sensitive.PIIEntities, s.Sensitive.Regexes) {
		scores.raise(finer(PII, BedrockEntity(f.Label())), verdictIf(f.fired()))
	}
}
