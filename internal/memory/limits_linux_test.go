package memory

import (
	"maps"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitBinds(t *testing.T) {
	type files = map[string]string
	machine := files{
		"proc/meminfo":     "MemTotal: 8000000 kB\nMemAvailable: 5000000 kB\nSwapTotal: 2 kB\nSwapFree: 1 kB\nCommitLimit: 30 kB\nCommitted_AS: 10 kB\n",
		"proc/self/status": "Name:\tgeohost\nVmSize:\t 1000 kB\nVmData:\t 100 kB\n",
		"proc/self/limits": "Max data size    unlimited   unlimited  bytes\nMax address space   unlimited   unlimited  bytes\n",
	}
	const total, available, v1, v2 = 8000002 << 10, 5000001 << 10, "sys/fs/cgroup/memory/", "sys/fs/cgroup/"
	for _, c := range []struct {
		name              string
		files             files
		address, resident int64
	}{
		{"machine", nil, total, available},
		{"nothing readable", files{"proc/meminfo": ""}, unlimited.Free, unlimited.Free},
		{"any overcommit", files{"proc/sys/vm/overcommit_memory": "1\n"}, unlimited.Free, available},
		{"no overcommit", files{"proc/sys/vm/overcommit_memory": "2\n"}, 20 << 10, available},
		{"ulimit -v", files{"proc/self/limits": "Max address space  900000000  unlimited  bytes\n"}, 9e8 - 1000<<10 - arena, available},
		{"ulimit -d", files{"proc/self/limits": "Max data size  900000000  950000000  bytes\n"}, 9e8 - 100<<10 - heapChunk, available},
		{"an ancestor in version 2", files{
			"proc/self/cgroup": "0::/a/b\n", v2 + "a/b/memory.max": "max\n",
			v2 + "a/memory.max": "9000\n", v2 + "a/memory.current": "8000\n", v2 + "a/memory.stat": "anon 7000\nactive_file 200\ninactive_file 30\n",
			v2 + "a/memory.swap.max": "5\n", v2 + "a/memory.swap.current": "1\n",
		}, total, 1234},
		{"a container in version 1", files{
			"proc/self/cgroup":           "5:cpu:/other\n4:memory:/docker/1\n0::/\n",
			v1 + "memory.limit_in_bytes": "9000\n", v1 + "memory.usage_in_bytes": "8000\n", v1 + "memory.stat": "total_inactive_file 30\n",
			v1 + "memory.memsw.limit_in_bytes": "9500\n", v1 + "memory.memsw.usage_in_bytes": "8300\n",
		}, total, 1230},
		{"no limit in version 1", files{
			"proc/self/cgroup": "4:memory:/\n", v1 + "memory.limit_in_bytes": "9223372036854771712\n", v1 + "memory.stat": "total_active_file 99999\n",
		}, total, available},
	} {
		all, root := maps.Clone(machine), fstest.MapFS{}
		maps.Copy(all, c.files)
		for name, text := range all {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := (system{root}).limits(); got.Address.Free != c.address || got.Resident.Free != c.resident {
			t.Errorf("%s: got %+v, want %d and %d", c.name, got, c.address, c.resident)
		}
	}
}

func TestCheckOnThisMachine(t *testing.T) {
	if err := Check(Need{Address: 1 << 20, Resident: 1 << 20}); err != nil {
		t.Error(err)
	}
	if err := Check(Need{Resident: 1 << 50}); err == nil || !strings.Contains(err.Error(), "at least 1024.00 TiB of memory, but only") {
		t.Errorf("got %v", err)
	}
}
