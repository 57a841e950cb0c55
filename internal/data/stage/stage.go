// Package stage lets long work that has no iterations say how far it has come.
package stage

import (
	"context"
	"fmt"
	"sync"
)

type key struct{}

// With returns a context under which work reports to show. It may be called often and from
// several goroutines, and with an empty text once the work has ended.
func With(ctx context.Context, show func(text string)) context.Context {
	return context.WithValue(ctx, key{}, show)
}

// Counter counts the parts of some work. It is safe for concurrent use.
type Counter struct {
	show  func(string)
	what  string
	parts int

	mu   sync.Mutex
	done int
}

// Begin reports work of so many parts, such as "fitting circuits". The caller must End it.
func Begin(ctx context.Context, what string, parts int) *Counter {
	show, ok := ctx.Value(key{}).(func(string))
	if !ok {
		show = func(string) {}
	}
	c := &Counter{show: show, what: what, parts: parts}
	c.report()
	return c
}

// Hide returns a context for the parts of some work, whose own stages would only distract.
func Hide(ctx context.Context) context.Context { return With(ctx, func(string) {}) }

// Advance counts one part as done.
func (c *Counter) Advance() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.done++
	c.report()
}

// End reports that the work is over.
func (c *Counter) End() { c.show("") }

func (c *Counter) report() {
	if c.parts > 1 {
		c.show(fmt.Sprintf("%s, %d of %d", c.what, c.done, c.parts))
	} else {
		c.show(c.what)
	}
}
