package injection

import _ "embed" // the weights

// These files are written by training/injection.
var (
	//go:embed weights.bin
	modelWeights string
	//go:embed cues.bin
	cueWeights string
	//go:embed forests.bin
	forestWeights string
)
