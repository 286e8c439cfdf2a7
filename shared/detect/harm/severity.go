package harm

import "math"

// training/harm/severity.py is this file's twin.

// severeAt gives the log-odds at which each category reaches severity 8, where the default agent blocks.
// Hatred and threats are severe in themselves. Rudeness and talk of sex are common, and must be blatant.
var severeAt = [len(categories)]float64{1.4, 2.3, 1.6, 2.5, 2.1, 1.6}

// score turns a category's highest log-odds in a text of the given size into a score from 0 to 1.
func score(category int, logit float32, size int) float64 {
	odds := float64(logit) - discount(size)
	if odds > 0 {
		const logitOfEight = 1.0986 // a score of 0.75
		odds *= logitOfEight / severeAt[category]
	}
	return 1 / (1 + math.Exp(-odds))
}

// discount grows with a text's size in bytes, because a long text has many chances to alarm.
// It has a limit, so that padding cannot hide a plain threat.
func discount(size int) float64 {
	const free, slope, limit = 400, 0.6, 1.5
	if size <= free {
		return 0
	}
	return min(slope*math.Log(float64(size)/free), limit)
}
