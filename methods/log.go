package methods

// Logger is a Problem that keeps a method's own quantities, such as its step.
type Logger interface {
	// Log enters a value in the trace of the iteration that the next Report ends.
	// A later value of the same name replaces it, and one that is not finite is
	// left out. A run may use 32 names, each of 1 to 40 printable characters.
	// Breaking that rule fails the run, and the next call returns an error.
	Log(name string, value float64)
}

// Log logs a value if p is a [Logger].
func Log(p Problem, name string, value float64) {
	if l, ok := As[Logger](p); ok {
		l.Log(name, value)
	}
}

// Stalled is an error by which a method gives up and says why. As when it returns
// nil, the run is stalled and not failed, unless its gap has closed.
type Stalled string

func (s Stalled) Error() string { return string(s) }
