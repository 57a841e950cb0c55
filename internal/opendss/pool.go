package opendss

import (
	"context"
	"sync"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Pool starts engines in the processes of those that have been closed, since a process takes
// longer to start than most circuits take to solve. The answers are those of a new one. A Pool
// is safe for concurrent use under one context, and must be closed after its engines.
type Pool struct {
	mu   sync.Mutex
	idle []*process
}

// Start is like the function of that name.
func (pool *Pool) Start(ctx context.Context, circuit *grid.Circuit, load float64) (*Engine, error) {
	p, err := pool.take(ctx)
	if err != nil {
		return nil, err
	}
	return p.start(ctx, circuit, load, pool)
}

func (pool *Pool) take(ctx context.Context) (*process, error) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	last := len(pool.idle) - 1
	if last < 0 {
		return spawn(ctx)
	}
	p := pool.idle[last]
	pool.idle = pool.idle[:last]
	return p, nil
}

func (pool *Pool) keep(p *process) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if p.cmd.ProcessState == nil { // it has not crashed
		pool.idle = append(pool.idle, p)
	}
}

// Close ends the processes.
func (pool *Pool) Close() {
	for _, p := range pool.idle {
		p.close()
	}
	pool.idle = nil
}
