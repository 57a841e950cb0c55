package page

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

// The page's charts have budgets, which keep it to a few megabytes.
const (
	mostTracePoints = 24_000
	mostBusValues   = 120_000
	leastPerTrace   = 24
)

// chartData is what report.js draws.
type chartData struct {
	X      []chartAxis  `json:"x"`
	Y      []chartAxis  `json:"y"`
	Target float64      `json:"target"`
	Labels []chartLabel `json:"labels"`
	Traces []chartCase  `json:"traces"`
	Points []chartPoint `json:"points"`

	// The notes say what the budgets left out.
	TraceNote string `json:"traceNote"`
	PointNote string `json:"pointNote"`
}

type chartLabel struct {
	Name   string    `json:"name"`
	Color  string    `json:"color"`
	Dashes []float64 `json:"dashes"`
}

type chartCase struct {
	Name string       `json:"name"`
	Runs []chartTrace `json:"runs"`
}

type chartTrace struct {
	Label  string             `json:"label"`
	Values map[string]rounded `json:"values"` // by the key of a measure
}

// A chartAxis is a measure that the reader can choose.
type chartAxis struct {
	Key   string  `json:"key"`
	Label string  `json:"label"`
	Floor float64 `json:"floor"`
}

type chartPoint struct {
	Name      string     `json:"name"`
	Source    string     `json:"source"`
	Periods   int        `json:"periods"`
	LMPs      []chartBus `json:"lmps"`
	Exchanges []chartBus `json:"exchanges"`
}

type chartBus struct {
	Bus     int     `json:"bus"`
	With    rounded `json:"with"`
	Without rounded `json:"without"`
}

// rounded is written with five digits, whole numbers in full, and null where a
// figure is absent.
type rounded []float64

func (r rounded) MarshalJSON() ([]byte, error) {
	b := []byte{'['}
	for i, v := range r {
		if i > 0 {
			b = append(b, ',')
		}
		if cell.Exists(v) {
			b = strconv.AppendFloat(b, v, 'g', seq.If(v == math.Round(v), -1, 5), 64)
		} else {
			b = append(b, "null"...)
		}
	}
	return append(b, ']'), nil
}

func newChartData(s *study.Study) chartData {
	d := chartData{Target: s.Target(), TraceNote: s.FloorNote() + s.Caveat() + s.TimingCaveat()}
	xs, ys := []study.Measure{s.Rounds, s.Solves, s.Time, study.Exchanged}, []study.Measure{study.Gap, study.PriceError}
	if s.Traced(func(t result.Step) bool { return t.ResidualMW != nil }) {
		ys = append(ys, study.Residual)
	}
	axis := func(m study.Measure) chartAxis { return chartAxis{m.Key, m.Label, s.Floor(m)} }
	d.X, d.Y = seq.Map(xs, axis), seq.Map(ys, axis)
	if d.Target > 0 {
		d.TraceNote = "The grey line is the target gap. " + d.TraceNote
	}
	for _, label := range s.Labels {
		st := s.Styles[label]
		d.Labels = append(d.Labels, chartLabel{s.Tagged(label), fmt.Sprintf("#%02x%02x%02x", st.Color.R, st.Color.G, st.Color.B), st.Dashes})
	}

	cases := seq.Sample(s.Cases, max(1, mostTracePoints/leastPerTrace/max(1, len(s.Labels))))
	perTrace := max(leastPerTrace, mostTracePoints/max(1, len(cases)*len(s.Labels)))
	thinned := len(cases) < len(s.Cases)
	for _, in := range cases {
		c := chartCase{Name: in.Name}
		for _, r := range in.Runs {
			if t := thin(r.Outcome.Trace, perTrace); len(t) > 0 {
				thinned = thinned || len(t) < len(r.Outcome.Trace)
				trace := chartTrace{s.Tagged(r.Label), map[string]rounded{}}
				for _, m := range slices.Concat(xs, ys) {
					trace.Values[m.Key] = seq.Map(t, m.Of)
				}
				c.Runs = append(c.Runs, trace)
			}
		}
		if len(c.Runs) > 0 {
			d.Traces = append(d.Traces, c)
		}
	}
	if thinned {
		d.TraceNote += " Traces are thinned here; the convergence report's CSV file has every iteration of every case."
	}

	runs := s.CheapestRuns(study.HasPoint)
	size := seq.SumBy(runs, func(r *study.Run) float64 {
		return float64(2 * max(2, r.Outcome.Periods) * (len(r.Outcome.LMPs) + len(r.Outcome.Exchanges)))
	})
	if shown := max(1, int(float64(len(runs))*mostBusValues/max(1, size))); shown < len(runs) {
		d.PointNote = fmt.Sprintf("Shown are %d of %d cases; the dispatch report has them all.", shown, len(runs))
		runs = seq.Sample(runs, shown)
	}
	for _, r := range runs {
		d.Points = append(d.Points, chartPoint{
			Name:      r.Case.Name,
			Source:    fmt.Sprintf("From the case's cheapest run: %s (%s).", r.Label, r.Outcome.Status),
			Periods:   r.Outcome.Periods,
			LMPs:      seq.Map(r.Outcome.LMPs, func(l result.LMP) chartBus { return chartBus{l.Bus, l.Price, l.Uncoordinated} }),
			Exchanges: seq.Map(seq.FlatMap(r.Outcome.Exchanges, study.Connections), func(c result.Connection) chartBus { return chartBus{c.Bus, c.ImportMW, c.UncoordinatedMW} }),
		})
	}
	return d
}

// thin keeps at most n steps, the first and the last among them. They lie
// closer together at the start, where most happens.
func thin(trace []result.Step, n int) []result.Step {
	if len(trace) <= n {
		return trace
	}
	out := make([]result.Step, n)
	for i := range out {
		share := float64(i) / float64(n-1)
		out[i] = trace[i+int(math.Round(share*share*float64(len(trace)-n)))]
	}
	return out
}
