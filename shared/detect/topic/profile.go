package topic

import (
	_ "embed" // the general topics
	"math"
	"strings"

	"handrail/shared/detect/fold"
	"handrail/shared/detect/model/embedding"
)

// general has a line for each general topic: "name: phrase, phrase".
//
//go:embed general.txt
var general string

// profile is a topic as vectors.
type profile struct {
	name    string
	anchors []embedding.Vector
	centre  embedding.Vector
	// ambiguous is a general topic's words that do not raise it alone.
	ambiguous []string

	// fits is the similarity at which text belongs here if nothing is nearer.
	// raises is the higher one at which it has surely raised the topic.
	fits, raises float32
}

func newProfiles(o options) []profile {
	topics := o.Topics
	if len(topics) == 0 {
		topics = generalTopics()
	}
	profiles := make([]profile, len(topics))
	for i, t := range topics {
		profiles[i] = newProfile(withGeneralExamples(t))
		if t.Description == "" && len(t.Examples) == 0 {
			profiles[i].ambiguous = ambiguousWords(t.Name)
		}
		if o.MinSimilarity > 0 {
			profiles[i].fits, profiles[i].raises = float32(o.MinSimilarity), float32(o.MinSimilarity)
		} else if len(o.Topics) == 0 {
			profiles[i].fits = 0.25 // so many topics leave little text far from all of them
		}
	}
	return profiles
}

func generalTopics() []topicOption {
	var topics []topicOption
	for line := range strings.Lines(general) {
		name, phrases, _ := strings.Cut(line, ": ")
		topics = append(topics, topicOption{Name: name, Examples: strings.Split(phrases, ",")})
	}
	return topics
}

func withGeneralExamples(t topicOption) topicOption {
	if t.Description == "" && len(t.Examples) == 0 {
		for _, known := range generalTopics() {
			if strings.EqualFold(known.Name, t.Name) {
				t.Examples = known.Examples
			}
		}
	}
	return t
}

func newProfile(t topicOption) profile {
	// The more examples, the nearer any text is to one of them by chance.
	chance := float32(math.Log1p(float64(len(t.Examples))))
	p := profile{name: t.Name, fits: 0.18 + 0.012*chance, raises: 0.26 + 0.025*chance}

	phrases := append([]string{strings.NewReplacer("_", " ", "-", " ").Replace(t.Name), t.Description}, t.Examples...)
	if strings.ContainsAny(t.Description, ",;") {
		// Each item of a list is the topic too.
		phrases = append(phrases, strings.FieldsFunc(t.Description, func(r rune) bool { return r == ',' || r == ';' })...)
	}
	for _, phrase := range phrases {
		if anchor := embedding.Of(fold.New(phrase).Lower()); anchor != (embedding.Vector{}) {
			p.anchors = append(p.anchors, anchor)
			p.centre.Add(&anchor)
		}
	}
	p.centre.Normalize()
	return p
}

// similarity averages a unit vector's nearness to the topic's centre and to its
// nearest anchor: the first suits narrow topics, the second broad ones.
func (p *profile) similarity(v *embedding.Vector) float32 {
	var nearest float32
	for i := range p.anchors {
		nearest = max(nearest, v.Dot(&p.anchors[i]))
	}
	return (nearest + v.Dot(&p.centre)) / 2
}
