package filter

// These limits, with the parser's 10,000 nodes, bound the work that a condition can ask of each row.
const (
	// maxLength bounds the bytes of a condition.
	maxLength = 1 << 20
	// maxText bounds the bytes of a text in quotes, which each function around it reads again.
	maxText = 5000
	// maxStatistics bounds the calls of statistics, each of which takes several passes over the result and a temporary file.
	maxStatistics = 64
	// maxPatternSize bounds the sum of the patterns' sizes. Matching may take that many steps for each character.
	maxPatternSize = 5000
	// maxPrintedNodes bounds the parts of a condition that are turned back into text.
	maxPrintedNodes = 100
)
