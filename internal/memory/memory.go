// Package memory tells how much more memory this process can have. Go cannot
// recover from a failed allocation, so a large one has to be weighed first.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
)

// Limit is what one bound on memory still allows.
type Limit struct {
	Free int64
	// Name completes "only so much is left ...".
	Name string
}

var unlimited = Limit{Free: math.MaxInt64}

func (l Limit) tighter(free int64, name string) Limit {
	if free < l.Free {
		return Limit{max(free, 0), name}
	}
	return l
}

// Limits holds the tightest bound of each sort. One that cannot be read does not bind.
type Limits struct {
	// Address bounds what this process allocates, whether or not it is ever written.
	Address Limit
	// Resident bounds what it and its plugins write, together.
	Resident Limit
}

// Need is a number of further bytes under each of the [Limits].
type Need struct{ Address, Resident int64 }

// Shortage is the error of a need that a limit does not allow.
type Shortage struct {
	Bytes int64
	Limit
}

func (s *Shortage) Error() string {
	return fmt.Sprintf("at least %s of memory, but only %s is left %s", size(s.Bytes, math.Ceil), size(s.Free, math.Floor), s.Name)
}

// maxReuse is how much of the heap's freed addresses counts as free. They lie in
// pieces, which serve small allocations but may not hold a large column.
const maxReuse = 8 << 20

// Check returns a [*Shortage] if the need cannot be met, even once garbage is collected.
func Check(need Need) error {
	if systemLimits().allow(need) == nil {
		return nil
	}
	debug.FreeOSMemory()
	limits := systemLimits()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	limits.Address.Free = max(limits.Address.Free, min(int64(stats.HeapIdle), maxReuse))
	return limits.allow(need)
}

// Allocatable returns how many bytes of new addresses the heap can still have.
func Allocatable() int64 { return systemLimits().Address.Free }

// AddressesRunOutFirst reports whether this process's addresses are scarcer than the memory that it shares with its plugins.
func AddressesRunOutFirst() bool {
	limits := systemLimits()
	return limits.Address.Free < limits.Resident.Free
}

func (l Limits) allow(need Need) error {
	switch {
	case need.Resident > l.Resident.Free:
		return &Shortage{need.Resident, l.Resident}
	case need.Address > l.Address.Free:
		return &Shortage{need.Address, l.Address}
	}
	return nil
}

// size writes a number of bytes for people. A need is rounded up and a supply down, so they never read as equal.
func size(bytes int64, round func(float64) float64) string {
	switch x := float64(bytes); {
	case x >= 1<<40:
		return fmt.Sprintf("%.2f TiB", round(100*x/(1<<40))/100)
	case x >= 1<<30:
		return fmt.Sprintf("%.2f GiB", round(100*x/(1<<30))/100)
	default:
		return fmt.Sprintf("%.0f MiB", round(x/(1<<20)))
	}
}
