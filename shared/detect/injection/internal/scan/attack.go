package scan

import (
	"math"

	"handrail/shared/detect/model"
)

// Attack returns the window of a prepared text that is most like a direct attack.
func (s *Scanner) Attack(text string) Span {
	best := window{logits: logits{direct: -math.MaxFloat32}}
	for found := range s.attacks.windows(text) {
		if found.logits[direct] > best.logits[direct] {
			best = found
		}
	}
	logit := best.logits[direct] + s.attackShift - lengthDiscount(text, shortPrompt)
	return Span{best.start, best.end, model.Probability(logit)}
}

// The sizes in bytes past which each check takes a text to be long.
const shortPrompt, shortDocument = 300, 2000

// lengthDiscount is taken off every logit of a long text, which has many
// chances to alarm. It is capped, so that padding cannot hide a plain attack.
func lengthDiscount(text string, short float64) float32 {
	const slope, most = 0.5, 2
	return float32(min(slope*math.Log(max(float64(len(text))/short, 1)), most))
}
