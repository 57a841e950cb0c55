// Package draft turns networks as files describe them into valid grid types.
//
// A reader fills in a Transmission or a Feeder, in which equipment names buses
// by their numbers and every row knows its place in the source. Finish checks
// what all formats have in common and works out the topology.
package draft

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Limits on the size of a network.
const (
	MaxBuses      = 200_000
	MaxRows       = 1_000_000 // of any table
	MaxRoots      = 1000      // of a feeder
	MaxCostPoints = 256       // per unit
	MaxHours      = 8784      // a leap year

	// MaxSeries bounds the hours of all the series in a table: a year for 2,800 buses.
	MaxSeries = 25_000_000

	// MaxMagnitude bounds every finite quantity, so that products of a few of
	// them stay finite.
	MaxMagnitude = 1e12

	// NoLimit is the limit on power, in MW, from which it is taken to mean none.
	// pandapower writes it so.
	NoLimit = 1e9

	maxMessages = 200 // of each kind in a Log
)

// Pos is a place in the input. Line is zero for a whole file.
type Pos struct {
	File string
	Line int
}

func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Row is an item and the place that defines it.
type Row[T any] struct {
	At   Pos
	Item T
}

// Log collects everything wrong with an input, so that the user can mend it
// in one pass. A problem makes the input unusable; a warning does not.
type Log struct {
	Problems, Warnings []string

	garbled map[Pos]bool
	causes  []error // of the problems that came as errors
}

// Clone returns a log that starts with the same messages.
func (l *Log) Clone() *Log {
	return &Log{slices.Clone(l.Problems), slices.Clone(l.Warnings), maps.Clone(l.garbled), slices.Clone(l.causes)}
}

// Garbledf records that a value on a line cannot be read. The reader goes on
// with a stand-in, so Problemf ignores what else seems wrong with that line.
func (l *Log) Garbledf(at Pos, format string, args ...any) {
	note(&l.Problems, at, format, args...)
	if l.garbled == nil {
		l.garbled = map[Pos]bool{}
	}
	if len(l.Problems) <= maxMessages {
		l.garbled[at] = true
	}
}

// Problemf records a problem.
func (l *Log) Problemf(at Pos, format string, args ...any) {
	if !l.garbled[at] {
		note(&l.Problems, at, format, args...)
	}
}

// Warnf records a warning.
func (l *Log) Warnf(at Pos, format string, args ...any) { note(&l.Warnings, at, format, args...) }

// Add records as a problem an error that names its own place.
func (l *Log) Add(err error) {
	l.Problems, l.causes = append(l.Problems, err.Error()), append(l.causes, err)
}

func note(list *[]string, at Pos, format string, args ...any) {
	switch {
	case len(*list) < maxMessages:
		*list = append(*list, at.String()+": "+fmt.Sprintf(format, args...))
	case len(*list) == maxMessages:
		*list = append(*list, at.String()+": more follow; the list stops here")
	}
}

// Full reports whether the list of problems has been cut off.
func (l *Log) Full() bool { return len(l.Problems) > maxMessages }

// Failed reports whether there is any problem.
func (l *Log) Failed() bool { return len(l.Problems) > 0 }

// Err returns the first problems as an error, or nil if there are none.
func (l *Log) Err() error {
	const shown = 10
	if !l.Failed() {
		return nil
	}
	text := strings.Join(l.Problems[:min(shown, len(l.Problems))], "\n")
	if len(l.Problems) > shown {
		text += "\nand more; `tdbench check` lists them"
	}
	return failure{text, l.causes}
}

type failure struct {
	text   string
	causes []error
}

func (f failure) Error() string { return f.text }

// Is stands in for Unwrap, with which callers would list the causes alone.
func (f failure) Is(target error) bool { return errors.Is(errors.Join(f.causes...), target) }

// finite records a problem unless all the values are of a usable size.
func (l *Log) finite(at Pos, what string, values ...float64) {
	for _, v := range values {
		if !(math.Abs(v) <= MaxMagnitude) {
			l.Problemf(at, "%s must be a finite number below %g, not %g", what, MaxMagnitude, v)
			return
		}
	}
}

// positive records a problem unless v can be divided by.
func (l *Log) positive(at Pos, what string, v float64) {
	if !(v >= 1/MaxMagnitude && v <= MaxMagnitude) {
		l.Problemf(at, "%s must be positive and finite, not %g", what, v)
	}
}

// interval records a problem unless some number lies between lo and hi. It
// returns the bounds, those too large to matter made infinite.
func (l *Log) interval(at Pos, what string, lo, hi float64) (float64, float64) {
	switch {
	case lo > hi:
		l.Problemf(at, "%s: the minimum %g is above the maximum %g", what, lo, hi)
	case !(lo <= MaxMagnitude && hi >= -MaxMagnitude):
		l.Problemf(at, "%s: %g to %g is not a usable range", what, lo, hi)
	}
	if lo < -MaxMagnitude {
		lo = math.Inf(-1)
	}
	if hi > MaxMagnitude {
		hi = math.Inf(1)
	}
	return lo, hi
}

// List joins bus numbers for a message, leaving out the middle of a long list.
func List(ids []int) string {
	const ends = 20
	var words []string
	for i, id := range ids {
		if i < ends || i >= len(ids)-ends {
			words = append(words, fmt.Sprint(id))
		} else if i == ends {
			words = append(words, "...")
		}
	}
	return strings.Join(words, ", ")
}

// Size records a problem unless all the values are finite and not negative.
func (l *Log) Size(at Pos, what string, values ...float64) {
	l.finite(at, what, values...)
	for _, v := range values {
		if math.Signbit(v) && v != 0 {
			l.Problemf(at, "%s must be zero or more, not %g", what, v)
		}
	}
}
