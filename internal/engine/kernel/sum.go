package kernel

// SumRun is the most weights to sum in one call. A lane then adds 256 terms, so
// its error is at most 256 * 2^-53 < 3e-14: well inside the 1e-12 that ranks forgive.
const SumRun = 256 * Lanes

// Sum adds terms with an error that does not grow with their number. If some are negative,
// what cancels is the caller's concern. It keeps what each addition rounds away, by Knuth's two-sum.
type Sum struct{ sum, compensation float64 }

// Add adds x.
func (s *Sum) Add(x float64) {
	next := s.sum + x
	taken := next - s.sum
	s.compensation += (s.sum - (next - taken)) + (x - taken)
	s.sum = next
}

// Value returns the sum.
func (s *Sum) Value() float64 { return s.sum + s.compensation }
