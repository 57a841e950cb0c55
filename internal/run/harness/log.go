package harness

import (
	"context"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Each name is a column of the traces and a panel of a figure.
const (
	mostLogNames   = 32
	longestLogName = 40
)

// logbook holds what the method has logged.
type logbook struct {
	names  map[string]bool    // of the whole run
	values map[string]float64 // since the last report
}

// Log implements methods.Logger.
func (s *session) Log(name string, value float64) {
	// An error ends the run, which the method learns from its next call.
	_ = s.call(context.Background(), "Log", func(context.Context) error { return s.log.enter(name, value) })
}

func (l *logbook) enter(name string, value float64) error {
	if !l.names[name] {
		unprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
		if strings.TrimSpace(name) == "" || utf8.RuneCountInString(name) > longestLogName || strings.ContainsFunc(name, unprintable) {
			return fmt.Errorf("the name %.60q must have 1 to %d printable characters", name, longestLogName)
		}
		if len(l.names) == mostLogNames {
			return fmt.Errorf("%q is one name too many: a run may log %d quantities", name, mostLogNames)
		}
		l.names[name] = true
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		delete(l.values, name)
	} else {
		l.values[name] = value
	}
	return nil
}

// take returns the values of the iteration that ends, or nil.
func (l *logbook) take() map[string]float64 {
	if len(l.values) == 0 {
		return nil
	}
	values := l.values
	l.values = map[string]float64{}
	return values
}
