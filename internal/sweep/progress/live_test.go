package progress

import (
	"math"
	"regexp"
	"strings"
	"testing"
)

func TestLiveLines(t *testing.T) {
	var out strings.Builder
	l := New(&out, "", 1).Live("central", 400)
	l.End() // so that the clock adds no line
	l.Search(90, math.Inf(1))
	l.show()
	l.Search(90, 100)
	l.show()
	l.Step(1, new(95.0), new(100.0))
	l.Search(49, 50)
	l.show()
	want := `central: T, search: bound $90.00, cost none
central: T, search: bound $90.00, cost $100.00, gap 1.0e-01
central: T, iteration 1: bound $95.00, cost $100.00, gap 5.0e-02; search at 2.0e-02
`
	if got := regexp.MustCompile(`\d+ s,`).ReplaceAllString(out.String(), "T,"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
