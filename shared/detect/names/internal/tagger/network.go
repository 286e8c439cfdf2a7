package tagger

import (
	"math"

	"handrail/internal/ascii"
)

// The network has one hidden layer, which is the sum of a row for each feature.
const (
	featureRows = 1 << 16
	hiddenUnits = 32
	labels      = 3 // none, person, address

	rowsSize    = featureRows * hiddenUnits      // bytes, offset by 128
	outputSize  = (hiddenUnits + 1) * labels * 4 // float32; the last row is the bias
	networkSize = rowsSize + outputSize
)

type network string

// probabilities returns how likely a word is to be part of a person's name and of an address.
func (n network) probabilities(features *Features) (person, address float32) {
	// Each uint64 adds up four 16-bit sums at once; even and odd bytes go to separate ones.
	const evenBytes = 0x00FF00FF00FF00FF
	var e0, e1, e2, e3, o0, o1, o2, o3 uint64
	rows := n[:rowsSize]
	for _, feature := range features {
		row := string(rows[int(feature)*hiddenUnits:][:hiddenUnits])
		a, b, c, d := ascii.Eight(row, 0), ascii.Eight(row, 8), ascii.Eight(row, 16), ascii.Eight(row, 24)
		e0, o0 = e0+a&evenBytes, o0+a>>8&evenBytes
		e1, o1 = e1+b&evenBytes, o1+b>>8&evenBytes
		e2, o2 = e2+c&evenBytes, o2+c>>8&evenBytes
		e3, o3 = e3+d&evenBytes, o3+d>>8&evenBytes
	}
	sums := [...]uint64{e0, o0, e1, o1, e2, o2, e3, o3}

	output := string(n[rowsSize:])
	none, person, address := outputRow(output, hiddenUnits)
	for unit := range hiddenUnits {
		sum := uint16(sums[unit/8*2+unit%2] >> (unit % 8 / 2 * 16))
		activation := float32(max(int(sum)-128*FeatureCount, 0))
		a, b, c := outputRow(output, unit)
		none, person, address = none+activation*a, person+activation*b, address+activation*c
	}

	const negligible = 7 // e^-7 is a tenth of a percent
	if none-max(person, address) > negligible {
		return 0, 0
	}
	top := max(none, person, address)
	none, person, address = exp(none-top), exp(person-top), exp(address-top)
	total := none + person + address
	return person / total, address / total
}

func outputRow(output string, unit int) (a, b, c float32) {
	row := output[unit*labels*4:][:labels*4]
	return math.Float32frombits(ascii.Four(row, 0)), math.Float32frombits(ascii.Four(row, 4)), math.Float32frombits(ascii.Four(row, 8))
}

func exp(x float32) float32 { return float32(math.Exp(float64(x))) }
