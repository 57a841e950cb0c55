package progress

import (
	"strings"
	"testing"
)

func TestPlainLines(t *testing.T) {
	var out strings.Builder
	d := New(&out, "sweep", 10)
	task := d.Begin("slr", 400)
	task.Step(1, nil) // too soon for a line
	task.shown = task.shown.Add(-heartbeat)
	task.Step(2, new(0.05))
	task.End()
	d.Done("slr: \x1b[2Jfailed")
	d.Close()
	if want := "slr: iteration 2, gap 5.0e-02\n[ 1/10] slr: \ufffd[2Jfailed\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
