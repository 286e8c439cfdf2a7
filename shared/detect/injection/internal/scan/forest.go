package scan

const (
	trees    = 200
	depth    = 4
	branches = 1<<depth - 1
	// A tree is full. It holds a sign's index for each branch, then a threshold for each, then its leaves.
	treeSize = branches + 4*branches + 4<<depth
	// A forest holds the number of signs that it reads, a bias and its trees.
	forestSize = 1 + 4 + trees*treeSize
)

// forest is a sum of boosted decision trees, used in place.
type forest string

func (f forest) signs() int { return int(f[0]) }

func (f forest) logit(signs []float32) float32 {
	sum := floatAt(string(f), 1)
	for rest := string(f[5:]); rest != ""; rest = rest[treeSize:] {
		node := 0
		for range depth {
			next := 2*node + 1
			if signs[rest[node]] > floatAt(rest, branches+4*node) {
				next++
			}
			node = next
		}
		sum += floatAt(rest, branches+4*node)
	}
	return sum
}
