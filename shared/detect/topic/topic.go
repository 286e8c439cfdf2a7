// Package topic says what a text is about, by comparing its meaning with the
// names, descriptions and examples of some topics. Nothing is trained.
package topic

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"

	"handrail/shared/detect"
	"handrail/shared/detect/fold"
	"handrail/shared/detect/model"
	"handrail/shared/guardrail"
)

const (
	other    = "other"     // the tag when no topic fits
	offTopic = "off_topic" // the category when none does
)

// options are the options of the check.
type options struct {
	// Topics replaces the general topics.
	Topics []topicOption `json:"topics"`
	// OffTopic makes a score rise when text fits no topic, not when it fits one.
	OffTopic bool `json:"off_topic"`
	// MinSimilarity is how near text must be to a topic to fit it. The default
	// grows with the topic's number of examples.
	MinSimilarity float64 `json:"min_similarity" min:"0" max:"1"`
}

// topicOption is something that a text can be about. One with only a name that is a
// general topic's stands for that topic.
type topicOption struct {
	Name        string   `json:"name" required:"true"`
	Description string   `json:"description"`
	Examples    []string `json:"examples"`
}

// Backend returns the check "topic". As an annotator it sets the tag "topic";
// as a score it has a category for each topic, or only "off_topic".
func Backend() guardrail.Backend {
	return guardrail.WithOptions(guardrail.Backend{
		Name:         "topic",
		ResultTypes:  []guardrail.ResultType{guardrail.Annotate, guardrail.Score},
		ContentTypes: []guardrail.ContentType{guardrail.Text},
	}, build)
}

func build(spec guardrail.Spec, o options) (guardrail.Guardrail, error) {
	if err := o.validate(spec.ResultType); err != nil {
		return nil, err
	}
	judge := annotate
	switch {
	case o.OffTopic:
		judge = scoreOffTopic
	case spec.ResultType == guardrail.Score:
		judge = scoreTopics
	}
	profiles := sync.OnceValue(func() []profile { return newProfiles(o) })
	return detect.Reader(spec, func(fields []guardrail.Field) guardrail.Result {
		return judge(profiles(), fields)
	}), nil
}

func (o options) validate(resultType guardrail.ResultType) error {
	var faults []error
	switch {
	case resultType == guardrail.Score && len(o.Topics) == 0:
		faults = append(faults, guardrail.BadOption("topics", "a score needs at least one topic"))
	case resultType != guardrail.Score && o.OffTopic:
		faults = append(faults, guardrail.BadOption("off_topic", "off_topic needs result_type score; an annotator tags such text %q", other))
	}
	seen := make(map[string]bool, len(o.Topics))
	for i, t := range o.Topics {
		path := fmt.Sprintf("topics/%d", i)
		switch {
		case strings.TrimSpace(t.Name) == "":
			faults = append(faults, guardrail.BadOption(path+"/name", "a topic's name cannot be blank"))
		case t.Name == other:
			faults = append(faults, guardrail.BadOption(path+"/name", "%q is the tag for text that fits no topic; choose another name", other))
		case seen[t.Name]:
			faults = append(faults, guardrail.BadOption(path+"/name", "topic %q is listed twice", t.Name))
		case t.Description == "" && len(t.Examples) == 0 && !readable(t.Name):
			faults = append(faults, guardrail.BadOption(path, "the name has no known word; add a description or examples"))
		}
		seen[t.Name] = true
		for j, example := range t.Examples {
			if !readable(example) {
				faults = append(faults, guardrail.BadOption(fmt.Sprintf("%s/examples/%d", path, j), "this example has no known word"))
			}
		}
	}
	return errors.Join(faults...)
}

func readable(text string) bool {
	for range model.Pieces(fold.New(text).Lower()) {
		return true
	}
	return false
}

func annotate(profiles []profile, fields []guardrail.Field) guardrail.Result {
	similarities := compareWhole(profiles, fields)
	tag, best := other, float32(0)
	for i, similarity := range similarities {
		if similarity >= profiles[i].fits && similarity > best {
			tag, best = profiles[i].name, similarity
		}
	}
	return guardrail.Result{Type: guardrail.Annotate, Annotations: map[string]any{"topic": tag}, Details: details(profiles, similarities)}
}

func scoreOffTopic(profiles []profile, fields []guardrail.Field) guardrail.Result {
	similarities := compareWhole(profiles, fields)
	score := 1.0
	for i, similarity := range similarities {
		score = min(score, scoreOf(profiles[i].fits-similarity))
	}
	result := guardrail.Scored(map[string]float64{offTopic: score})
	result.Details = details(profiles, similarities)
	return result
}

func scoreTopics(profiles []profile, fields []guardrail.Field) guardrail.Result {
	similarities := compareParts(profiles, fields)
	scores := make(map[string]float64, len(profiles))
	for i, p := range profiles {
		similarities[i] = p.confirmed(similarities[i], fields)
		scores[p.name] = scoreOf(similarities[i] - p.raises)
	}
	result := guardrail.Scored(scores)
	result.Details = details(profiles, similarities)
	return result
}

// scoreOf turns a lead in similarity into a score: none is where severity 5 starts, and 0.1 is severity 8.
func scoreOf(lead float32) float64 {
	const slope, logitOfFive = 15, -0.2
	return model.Probability(slope*lead + logitOfFive)
}

// details gives the figures that min_similarity is chosen by.
func details(profiles []profile, similarities []float32) map[string]any {
	byName := make(map[string]float64, len(profiles))
	for i, p := range profiles {
		byName[p.name] = math.Round(float64(similarities[i])*1000) / 1000
	}
	return map[string]any{"similarity": byName}
}
