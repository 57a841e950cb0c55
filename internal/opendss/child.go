package opendss

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"
)

func init() {
	if dir := os.Getenv(childVariable); dir != "" {
		serve(dir)
	}
}

// serve is the child's main. It never returns.
func serve(dir string) {
	// The engine's state, and its confinement, belong to one thread.
	runtime.LockOSThread()
	// The parent decides what an interrupt means. Its end closes our input.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGPIPE)
	requests := make(chan request)
	go func() {
		for dec := gob.NewDecoder(os.Stdin); ; {
			var req request
			if dec.Decode(&req) != nil {
				_ = os.RemoveAll(dir)
				os.Exit(0)
			}
			requests <- req
		}
	}()

	failure := startEngine(dir)
	var s solver
	var out bytes.Buffer
	enc := gob.NewEncoder(&out)
	for req := range requests {
		var r reply
		err := failure
		switch {
		case err != nil:
		case req.Read != nil:
			r.Source, err = read(*req.Read)
		case req.Start != nil:
			if s.circuit != nil {
				// Clear would keep some of the last script's options.
				c.dispose(c.setPrime(c.newContext()))
				restrict()
			}
			s = solver{circuit: &req.Start.Circuit}
			r.Flow, err = s.solveBase(req.Start.Load)
		case req.Solve != nil:
			r.Flow, err = s.solve(req.Solve)
		default:
			r.Library, err = Library.Load()
		}
		if err != nil {
			r.Err, r.Diverged = err.Error(), errors.Is(err, ErrDiverged) && req.Read == nil
		}
		if err := enc.Encode(r); err != nil {
			panic(err)
		}
		fmt.Printf("%s%d\n%s", replyMark, out.Len(), out.Bytes())
		out.Reset()
	}
}

func startEngine(dir string) error {
	// The engine tries out its working folder as it loads, so we move first.
	if path := os.Getenv(Library.Variable); filepath.Base(path) != path && path != "" {
		abs, err := filepath.Abs(path)
		if err := errors.Join(err, os.Setenv(Library.Variable, abs)); err != nil {
			return err
		}
	}
	if err := os.Chdir(dir); err != nil {
		return err
	}
	confine(dir)
	if _, err := Library.Load(); err != nil {
		return err
	}
	if c.start(0) == 0 {
		return errors.New("the OpenDSS engine does not start")
	}
	restrict()
	return lastError()
}

func restrict() {
	for _, allow := range []func(uint16){c.allowForms, c.allowEditor, c.allowShell, c.allowChdir} {
		allow(0)
	}
}

// announce tells the parent where to lay the blame for a crash.
func announce(place string) { fmt.Printf("%s%s\n", placeMark, place) }
