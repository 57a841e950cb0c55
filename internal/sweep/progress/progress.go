// Package progress shows how far a set of runs has come: as bars on a terminal,
// and as plain lines anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// heartbeat is how often a long run writes a plain line.
const heartbeat = 15 * time.Second

// Display is the progress of some runs. It is safe for concurrent use.
type Display struct {
	mu          sync.Mutex
	w           io.Writer
	done, total int

	bars    *mpb.Progress // nil without a terminal
	overall *mpb.Bar      // nil also for a single run
	status  atomic.Value  // string; the overall bar reads it
}

// New starts to show the progress of total runs on w.
func New(w io.Writer, title string, total int) *Display {
	d := &Display{w: w, total: total}
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return d
	}
	d.bars = mpb.New(mpb.WithOutput(w), mpb.WithWidth(24))
	d.w = d.bars
	d.status.Store("")
	if total > 1 {
		d.overall = d.bars.AddBar(int64(total), mpb.BarRemoveOnComplete(),
			mpb.PrependDecorators(decor.Name(clip(title), decor.WCSyncSpaceR)),
			mpb.AppendDecorators(decor.CountersNoUnit("%d/%d runs "), decor.Elapsed(decor.ET_STYLE_GO), live(&d.status)))
	}
	return d
}

// Printf writes a line above the bars.
func (d *Display) Printf(format string, args ...any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fmt.Fprintln(d.w, Printable(fmt.Sprintf(format, args...)))
}

// Status shows a remark on the runs as a whole, until the next one.
func (d *Display) Status(text string) {
	if d.overall != nil {
		d.status.Store("  " + Printable(text))
	} else {
		d.Printf("%s", text)
	}
}

// Done counts a run as finished and writes a line about it.
func (d *Display) Done(line string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.done++
	fmt.Fprintf(d.w, "[%*d/%d] %s\n", len(fmt.Sprint(d.total)), d.done, d.total, Printable(line))
	if d.overall != nil {
		d.overall.Increment()
	}
}

// Close clears the bars. Every Task must have ended.
func (d *Display) Close() {
	if d.overall != nil {
		d.overall.Abort(true)
	}
	if d.bars != nil {
		d.bars.Wait()
	}
}

// Task is the progress of one run. Its calls must not overlap.
type Task struct {
	d      *Display
	name   string
	bar    *mpb.Bar
	status atomic.Value // string; the bar reads it
	shown  time.Time
}

// Begin starts to show a run of at most so many iterations.
func (d *Display) Begin(name string, iterations int) *Task {
	t := &Task{d: d, name: name, shown: time.Now()}
	t.status.Store("starting")
	if d.bars != nil {
		t.bar = d.bars.AddBar(int64(iterations), mpb.BarRemoveOnComplete(),
			mpb.PrependDecorators(decor.Name(clip(name), decor.WCSyncSpaceR)),
			mpb.AppendDecorators(live(&t.status)))
	}
	return t
}

// Step notes an iteration and its gap, which is nil while there is none.
func (t *Task) Step(iteration int, gap *float64) {
	status := fmt.Sprintf("iteration %d", iteration)
	if gap != nil {
		status += fmt.Sprintf(", gap %.1e", *gap)
	}
	if t.bar != nil {
		t.status.Store(status)
		t.bar.SetCurrent(int64(iteration))
	} else if time.Since(t.shown) >= heartbeat {
		t.shown = time.Now()
		t.d.Printf("%s: %s", t.name, status)
	}
}

// End stops showing the run.
func (t *Task) End() {
	if t.bar != nil {
		t.bar.Abort(true)
	}
}

func live(text *atomic.Value) decor.Decorator {
	return decor.Any(func(decor.Statistics) string { return text.Load().(string) })
}

// clip leaves room for the bar on a narrow terminal.
func clip(name string) string {
	const width = 26
	if r := []rune(Printable(name)); len(r) > width {
		return string(r[:width/2]) + "…" + string(r[len(r)-width/2+1:])
	}
	return Printable(name)
}

// Printable replaces the control characters by which text from a file or a
// child process could command a terminal.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
