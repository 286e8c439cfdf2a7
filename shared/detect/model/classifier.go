package model

import (
	"errors"
	"math"

	"handrail/internal/ascii"
)

// MaxOutputs is the most outputs that a classifier can have.
const MaxOutputs = 8

const (
	classifierFormat = "HRC1"
	hiddenUnits      = 32
	maxWidth         = 15 // segments in a window
	lengthPrior      = 4  // pieces added to a window's length, which steadies short ones
)

// ErrWeights reports weights that this build cannot read.
var ErrWeights = errors.New("model weights are damaged, or were trained for another format or vocabulary")

// Logits holds a classifier's log-odds, one for each output; the rest are zero.
type Logits [MaxOutputs]float32

// Probability converts log-odds to a probability.
func Probability(logit float32) float64 { return 1 / (1 + math.Exp(-float64(logit))) }

// Classifier scores windows of text. It is safe for concurrent use.
type Classifier struct {
	outputs    int
	scored     int // the first so many outputs
	bucketBits int
	shapes     []windowShape // narrowest first

	pieceScale  [hiddenUnits]float32
	hiddenBias  [hiddenUnits]float32
	output      [MaxOutputs][hiddenUnits]float32
	bucketScale Logits
	outputBias  Logits

	// pieceRows holds each piece's embedding, already multiplied by the hidden
	// layer's weights, so that scoring a piece is one addition of a short row.
	pieceRows  string
	bucketRows string
}

// windowShape is a window's width in segments, and what is added to its logits
// when it is only part of the text: a long text has many chances to alarm.
type windowShape struct {
	width  int
	offset float32
}

// Load returns the classifier that training/textmodel exported as weights. It
// reads a header of about a kilobyte and uses the rest in place.
func Load(weights string) (*Classifier, error) {
	const fixedHeader = 11 // format, vocabulary checksum, outputs, bucket bits, shapes
	if len(weights) < fixedHeader || !Fits(weights, classifierFormat) {
		return nil, ErrWeights
	}
	c := &Classifier{outputs: int(weights[8]), bucketBits: int(weights[9]), shapes: make([]windowShape, weights[10])}
	if c.outputs == 0 || c.outputs > MaxOutputs || c.bucketBits < 3 || c.bucketBits > 24 || len(c.shapes) == 0 {
		return nil, ErrWeights
	}
	c.scored = c.outputs
	floats := 2*len(c.shapes) + 2*hiddenUnits + c.outputs*(hiddenUnits+2)
	pieceBytes := pieceCount() * hiddenUnits
	if len(weights) != fixedHeader+4*floats+pieceBytes+c.outputs<<c.bucketBits {
		return nil, ErrWeights
	}

	rest := weights[fixedHeader:]
	read := func(into []float32) {
		for i := range into {
			into[i], rest = math.Float32frombits(ascii.Four(rest, 0)), rest[4:]
		}
	}
	for i := range c.shapes {
		var shape [2]float32
		read(shape[:])
		c.shapes[i] = windowShape{width: int(shape[0]), offset: shape[1]}
		if c.shapes[i].width < 1 || c.shapes[i].width > maxWidth {
			return nil, ErrWeights
		}
	}
	read(c.pieceScale[:])
	read(c.hiddenBias[:])
	for i := range c.outputs {
		read(c.output[i][:])
	}
	read(c.bucketScale[:c.outputs])
	read(c.outputBias[:c.outputs])
	c.pieceRows, c.bucketRows = rest[:pieceBytes], rest[pieceBytes:]
	return c, nil
}

// Outputs returns the number of outputs.
func (c *Classifier) Outputs() int { return c.outputs }

// FirstOutput returns a classifier that saves time by leaving the other outputs zero.
func (c *Classifier) FirstOutput() *Classifier {
	first := *c
	first.scored = 1
	return &first
}

// logits scores the text that lies between two running totals.
func (c *Classifier) logits(from, to *totals, offset float32) Logits {
	norm := float32(1 / math.Sqrt(float64(to.length-from.length+lengthPrior)))
	var hidden [hiddenUnits]float32
	for i := range hidden {
		sum := float32(to.hidden[i]-from.hidden[i])*c.pieceScale[i]*norm + c.hiddenBias[i]
		hidden[i] = rectified(sum)
	}
	var logits Logits
	for o := range c.scored {
		direct := float32(to.direct[o]-from.direct[o]) * c.bucketScale[o] * norm
		logits[o] = direct + dot(&c.output[o], &hidden) + c.outputBias[o] + offset
	}
	return logits
}

// rectified is max(x, 0) without the cost of the built-in's care for NaN.
func rectified(x float32) float32 {
	return math.Float32frombits(uint32(max(int32(math.Float32bits(x)), 0)))
}

// dot adds four products at a time, so that each need not wait for the last.
func dot(a, b *[hiddenUnits]float32) (sum float32) {
	for i := 0; i <= hiddenUnits-4; i += 4 {
		sum += (a[i]*b[i] + a[i+1]*b[i+1]) + (a[i+2]*b[i+2] + a[i+3]*b[i+3])
	}
	return sum
}
