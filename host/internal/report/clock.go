package report

import (
	"slices"
	"sync"
	"time"
)

// Step is the wall time of one part of the work, such as "read towns".
type Step struct {
	Name string
	Time time.Duration
}

// Clock collects the times of steps from any goroutine. The zero value is ready for use.
type Clock struct {
	mu    sync.Mutex
	steps []Step
}

// Add records a step that has ended.
func (c *Clock) Add(name string, spent time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.steps = append(c.steps, Step{Name: name, Time: spent})
}

// Start begins a step, and returns the function that ends it.
func (c *Clock) Start(name string) (stop func()) {
	began := time.Now()
	return func() { c.Add(name, time.Since(began)) }
}

// Steps returns the steps so far, in the order in which they ended.
func (c *Clock) Steps() []Step {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.steps)
}

// SumFrom makes one step of those that share a name, among the steps from position first on.
func (c *Clock) SumFrom(first int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var sums []Step
	for _, step := range c.steps[first:] {
		if at := slices.IndexFunc(sums, func(sum Step) bool { return sum.Name == step.Name }); at >= 0 {
			sums[at].Time += step.Time
		} else {
			sums = append(sums, step)
		}
	}
	c.steps = append(c.steps[:first], sums...)
}
