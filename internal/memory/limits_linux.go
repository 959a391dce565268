package memory

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

const (
	// arena is the step in which Go's heap reserves addresses, and so the most that an allocation is rounded up by.
	arena = 64 << 20
	// heapChunk is the step in which it makes them writable.
	heapChunk = 4 << 20
)

func systemLimits() Limits { return system{os.DirFS("/")}.limits() }

// system reads the kernel's accounts from a root folder.
type system struct{ root fs.FS }

func (s system) limits() Limits {
	l := Limits{unlimited, unlimited}
	machine, process := s.table("proc/meminfo"), s.table("proc/self/status")
	if available, known := machine["MemAvailable"]; known {
		l.Resident = Limit{available + machine["SwapFree"], "on this machine"}
		switch policy, _ := s.number("proc/sys/vm/overcommit_memory"); policy {
		case 0: // The kernel refuses only an allocation that could never be written.
			l.Address = Limit{machine["MemTotal"] + machine["SwapTotal"], "on this machine"}
		case 2:
			l.Address = l.Address.tighter(machine["CommitLimit"]-machine["Committed_AS"], "under this machine's commit limit")
		}
	}
	if limit, set := s.softLimit("Max address space"); set {
		l.Address = l.Address.tighter(limit-process["VmSize"]-arena, "under the limit on address space (ulimit -v)")
	}
	if limit, set := s.softLimit("Max data size"); set {
		l.Address = l.Address.tighter(limit-process["VmData"]-heapChunk, "under the limit on data (ulimit -d)")
	}
	l.Resident = l.Resident.tighter(s.cgroupFree(machine["SwapFree"]), "under the limit of this container or job (its cgroup)")
	return l
}

// cgroupFree returns the least that any of the process's control groups, or their ancestors, has left.
func (s system) cgroupFree(swapFree int64) int64 {
	free := unlimited.Free
	for line := range strings.Lines(s.text("proc/self/cgroup")) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, freeIn := "sys/fs/cgroup", s.freeInV2
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, freeIn = "sys/fs/cgroup/memory", s.freeInV1
		} else if controllers != "" {
			continue
		}
		// A container may see its own group at the mount, and nothing at the group's path.
		for dir := path.Join(mount, group); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			free = min(free, freeIn(dir, swapFree))
		}
	}
	return free
}

// freeInV2 counts a group's cache as free, since the kernel drops that before it kills.
func (s system) freeInV2(dir string, swapFree int64) int64 {
	free, limited := s.left(dir+"/memory.max", dir+"/memory.current")
	if !limited {
		return unlimited.Free
	}
	if swap, limited := s.left(dir+"/memory.swap.max", dir+"/memory.swap.current"); limited {
		swapFree = min(swapFree, swap)
	}
	stat := s.table(dir + "/memory.stat")
	return free + swapFree + stat["active_file"] + stat["inactive_file"] + stat["slab_reclaimable"]
}

// freeInV1 is as freeInV2, but there the limit on swap is one on memory and swap together.
func (s system) freeInV1(dir string, swapFree int64) int64 {
	free, limited := s.left(dir+"/memory.limit_in_bytes", dir+"/memory.usage_in_bytes")
	if !limited {
		return unlimited.Free
	}
	free += swapFree
	if both, limited := s.left(dir+"/memory.memsw.limit_in_bytes", dir+"/memory.memsw.usage_in_bytes"); limited {
		free = min(free, both)
	}
	stat := s.table(dir + "/memory.stat")
	return free + stat["total_active_file"] + stat["total_inactive_file"]
}

func (s system) left(limitFile, usageFile string) (free int64, limited bool) {
	limit, limited := s.number(limitFile)
	usage, _ := s.number(usageFile)
	// Version 1 writes "no limit" as nearly 2^63, to which nothing may be added.
	return limit - usage, limited && limit < 1<<62
}

func (s system) softLimit(name string) (limit int64, set bool) {
	_, rest, _ := strings.Cut(s.text("proc/self/limits"), name)
	soft, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
	limit, err := strconv.ParseInt(soft, 10, 64)
	return limit, err == nil
}

// table returns, in bytes, the lines of a file that are like "MemTotal: 12 kB" or "anon 4096".
func (s system) table(name string) map[string]int64 {
	values := map[string]int64{}
	for line := range strings.Lines(s.text(name)) {
		words := strings.Fields(line)
		if len(words) < 2 {
			continue
		}
		value, _ := strconv.ParseInt(words[1], 10, 64)
		if words[len(words)-1] == "kB" {
			value <<= 10
		}
		values[strings.TrimSuffix(words[0], ":")] = value
	}
	return values
}

func (s system) number(name string) (value int64, ok bool) {
	value, err := strconv.ParseInt(strings.TrimSpace(s.text(name)), 10, 64)
	return value, err == nil
}

// text returns "" for a file that cannot be read.
func (s system) text(name string) string {
	content, _ := fs.ReadFile(s.root, name)
	return string(content)
}
