package remote

import (
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

// refusalInterval is the least time between two lines about refused tokens.
const refusalInterval = time.Minute

// refusalLog logs refused tokens: the first at once, and those that follow as one line
// for each interval. It logs nothing that a client has sent, so clients cannot fill or forge the log.
type refusalLog struct {
	logger   hclog.Logger
	interval time.Duration

	mu sync.Mutex
	// waiting tells that an interval is running. count is the number of calls refused in it, and client is the address of the last.
	waiting bool
	count   int
	client  string
}

// add records a refused call from a client's address.
func (l *refusalLog) add(client string) {
	l.mu.Lock()
	first := !l.waiting
	if first {
		l.waiting = true
	} else {
		l.count++
		l.client = client
	}
	l.mu.Unlock()
	if first {
		l.logger.Warn("refused a call whose token is missing or wrong", "client", client)
		time.AfterFunc(l.interval, l.endInterval)
	}
}

// endInterval logs the interval's refusals, and starts another interval if there were any.
func (l *refusalLog) endInterval() {
	l.mu.Lock()
	again := l.count > 0
	l.waiting = again
	l.mu.Unlock()
	if again {
		l.flush()
		time.AfterFunc(l.interval, l.endInterval)
	}
}

// flush logs the refusals that have only been counted.
func (l *refusalLog) flush() {
	l.mu.Lock()
	count, client := l.count, l.client
	l.count = 0
	l.mu.Unlock()
	if count > 0 {
		l.logger.Warn("refused more calls whose token is missing or wrong", "calls", count, "last_client", client)
	}
}
