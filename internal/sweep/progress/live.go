package progress

import (
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/tdbench/tdbench/internal/data/result"
)

// How often a Live run is shown on a terminal, and as a plain line.
const (
	barPulse  = 250 * time.Millisecond
	linePulse = 5 * time.Second
)

// Live is the progress of a single run, with its time, bound and cost. It is shown
// by the clock, so also in the middle of an iteration. It is safe for concurrent use.
type Live struct {
	task  *Task
	begun time.Time
	end   func()

	mu           sync.Mutex
	iteration    int
	score, inner string
	stage        string
}

// Live starts to show a run of at most so many iterations.
func (d *Display) Live(name string, iterations int) *Live {
	l := &Live{task: d.Begin(name, iterations), begun: time.Now()}
	pulse := linePulse
	if l.task.bar != nil {
		pulse = barPulse
	}
	ticker, stop := time.NewTicker(pulse), make(chan struct{})
	var shows sync.WaitGroup
	shows.Go(func() {
		for {
			select {
			case <-ticker.C:
				l.show()
			case <-stop:
				return
			}
		}
	})
	l.end = func() { ticker.Stop(); close(stop); shows.Wait() }
	return l
}

// Step notes an iteration and the run's bound and cost, which may be nil.
func (l *Live) Step(iteration int, bound, cost *float64) {
	b := result.NewBounds(iteration, cost, bound)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.iteration, l.inner = iteration, ""
	l.score = fmt.Sprintf(", iteration %d: %s", iteration, bracket(b.Lower, b.Cost))
}

// Search notes the bound and the cost of a search for a commitment. Unless the
// TSO is alone, they are a subproblem's and not the run's.
func (l *Live) Search(bound, cost float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.inner = ", search: " + bracket(bound, cost)
	if l.score != "" {
		l.inner = fmt.Sprintf("; search at %.1e", relativeGap(bound, cost))
	}
	if l.score != "" && math.IsInf(cost-bound, 0) {
		l.inner = ""
	}
}

// Stage notes work that has no iterations, or its end if the text is empty.
func (l *Live) Stage(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stage = text
}

// End stops showing the run.
func (l *Live) End() {
	l.end()
	l.task.End()
}

func (l *Live) show() {
	l.mu.Lock()
	defer l.mu.Unlock()
	status := fmt.Sprintf("%.0f s%s%s", time.Since(l.begun).Seconds(), l.score, l.inner)
	if l.stage != "" {
		status = fmt.Sprintf("%.0f s, %s", time.Since(l.begun).Seconds(), l.stage)
	}
	if t := l.task; t.bar != nil {
		t.status.Store(status)
		t.bar.SetCurrent(int64(l.iteration))
	} else {
		t.d.Printf("%s: %s", t.name, status)
	}
}

func bracket(bound, cost float64) string {
	dollars := func(v float64) string {
		if math.IsInf(v, 0) {
			return "none"
		}
		return fmt.Sprintf("$%.2f", v)
	}
	text := fmt.Sprintf("bound %s, cost %s", dollars(bound), dollars(cost))
	if !math.IsInf(cost-bound, 0) {
		text += fmt.Sprintf(", gap %.1e", relativeGap(bound, cost))
	}
	return text
}

func relativeGap(bound, cost float64) float64 { return max(0, cost-bound) / max(math.Abs(cost), 1) }
