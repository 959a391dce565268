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
	return fmt.Sprintf("at least %s of memory, but only %s is left %s", Size(s.Bytes), Size(s.Free), s.Name)
}

// Check returns a [*Shortage] if the need cannot be met, even once garbage is collected.
func Check(need Need) error {
	if systemLimits().allow(need) == nil {
		return nil
	}
	debug.FreeOSMemory()
	limits := systemLimits()
	// The heap keeps the addresses of what it has freed, and uses them again.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	limits.Address.Free = max(limits.Address.Free, int64(stats.HeapIdle))
	return limits.allow(need)
}

// Allocatable returns how many bytes of new addresses the heap can still have.
func Allocatable() int64 { return systemLimits().Address.Free }

func (l Limits) allow(need Need) error {
	switch {
	case need.Resident > l.Resident.Free:
		return &Shortage{need.Resident, l.Resident}
	case need.Address > l.Address.Free:
		return &Shortage{need.Address, l.Address}
	}
	return nil
}

// Size writes a number of bytes for people.
func Size(bytes int64) string {
	switch size := float64(bytes); {
	case size >= 1<<40:
		return fmt.Sprintf("%.2f TiB", size/(1<<40))
	case size >= 1<<30:
		return fmt.Sprintf("%.2f GiB", size/(1<<30))
	default:
		return fmt.Sprintf("%.0f MiB", size/(1<<20))
	}
}
