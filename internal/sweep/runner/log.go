package runner

import (
	"fmt"
	"slices"
	"sync"
)

// A run's log keeps this many bytes of its start and of its end.
const logHead, logTail = 256 << 10, 768 << 10

// runLog collects what a run prints. It is safe for concurrent use.
type runLog struct {
	mu         sync.Mutex
	head, tail []byte
	total      int
}

func (l *runLog) add(text []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.total += len(text)
	n := min(len(text), logHead-len(l.head))
	l.head, l.tail = append(l.head, text[:n]...), append(l.tail, text[n:]...)
	if len(l.tail) > 2*logTail {
		l.tail = append(l.tail[:0], l.tail[len(l.tail)-logTail:]...)
	}
}

// take returns the log and starts a new one.
func (l *runLog) take() []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	text, tail := l.head, l.tail[max(0, len(l.tail)-logTail):]
	if lost := l.total - len(text) - len(tail); lost > 0 {
		text = fmt.Appendf(text, "\n[%d bytes are left out]\n", lost)
	}
	l.head, l.tail, l.total = nil, nil, 0
	return slices.Concat(text, tail)
}
