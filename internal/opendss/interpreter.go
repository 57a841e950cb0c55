package opendss

import "os"

// An interpreter is what a reader needs of the engine. The fuzz test has its own,
// so that the engine never runs what a fuzzer wrote.
type interpreter interface {
	// split returns the words of a line, up to the first that is empty.
	split(line string) []word
	execute(command string) error

	// store puts a data file where the commands will find it.
	store(name string, data []byte) error
	announce(place string)

	hasCircuit() bool
	activeClass() string

	// ties returns commands that tie the wires that nothing feeds to the ground, and
	// commands that undo that. There are none unless the last solve failed.
	ties() (tie, untie []string)
}

// engine is the interpreter of the child process.
type engine struct{}

// execute lets a script's controls run out of rounds, since they go on from
// there when the base state is solved.
func (engine) execute(command string) error {
	if err := execute(command); !is(err, outOfRounds) {
		return err
	}
	return nil
}

func (engine) store(name string, data []byte) error { return os.WriteFile(name, data, 0o600) }
func (engine) announce(place string)                { announce(place) }
func (engine) hasCircuit() bool                     { return c.circuits() > 0 }

func (engine) activeClass() string {
	class := c.class()
	_ = lastError() // the line itself will fail if there is no object yet
	return class
}
