package harness

import "time"

// stopwatch adds up wall and CPU time over the stretches in which it runs. CPU
// time is that of the whole process and of the children it has waited for.
type stopwatch struct {
	wall, cpu time.Duration

	since    time.Time
	cpuSince time.Duration
}

func (w *stopwatch) start() { w.since, w.cpuSince = time.Now(), cpuTime() }

func (w *stopwatch) stop() {
	w.wall += time.Since(w.since)
	w.cpu += cpuTime() - w.cpuSince
}
