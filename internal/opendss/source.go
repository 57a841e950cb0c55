package opendss

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Source is what the engine makes of a script, with its base state at full load.
type Source struct {
	grid.Circuit // without a model

	Engine string // its version
	Files  []File // all that the script read, in order

	Loads      []complex128 // nominal, by bus, in MVA; of the phases that have a supply
	NodeCount  int          // with neutrals and dead nodes
	Branches   int          // elements in service between two buses
	Generators int          // the circuit's own, with its PV and storage

	V      []float64 // by node, pu
	VMinPU float64   // the lowest voltage to ground at a live node

	// Warnings begin with their file.
	Warnings []string
}

// recent holds the last sources read. Every run asks for its case's digest, and
// only the engine can tell which files go into that.
var recent struct {
	sync.Mutex
	sources []kept
}

type kept struct {
	origin
	*Source
}

const keptSources = 8

// Read runs the script at path. Its errors begin with the file and, if there is
// one to blame, the line. Callers share the result and must not modify it.
func Read(ctx context.Context, path string) (*Source, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return readFrom(ctx, origin{Name: path})
}

// ReadText is Read for a script that has no file.
func ReadText(ctx context.Context, name, text string) (*Source, error) {
	return readFrom(ctx, origin{name, text})
}

func readFrom(ctx context.Context, from origin) (*Source, error) {
	recent.Lock()
	defer recent.Unlock()
	for _, s := range recent.sources {
		if s.origin == from && !slices.ContainsFunc(s.Files, changed) {
			return s.Source, nil
		}
	}
	p, err := spawn(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", from.Name, err)
	}
	defer p.close()
	r, err := p.call(ctx, request{Read: &from})
	if err != nil {
		if r.Source == nil && !errors.Is(err, ErrCrashed) {
			err = fmt.Errorf("%s: %w", from.Name, err)
		}
		return nil, err
	}
	recent.sources = append(recent.sources[max(0, len(recent.sources)+1-keptSources):], kept{from, r.Source})
	return r.Source, nil
}

func changed(f File) bool {
	_, _, sum, err := f.load()
	return err != nil || sum != f.SHA256
}

// Find starts the engine and returns the path of its library. An error says how
// to get it.
func Find(ctx context.Context) (path string, err error) {
	p, err := spawn(ctx)
	if err != nil {
		return "", err
	}
	defer p.close()
	r, err := p.call(ctx, request{})
	return r.Library, err
}

// read is the child's side of Read. With a source, the error names its place.
func read(from origin) (*Source, error) {
	path := from.Name
	announce(path)
	v, err := learnVocabulary()
	if err != nil {
		return nil, err
	}
	s := &Source{}
	s.Engine, _, _ = strings.Cut(c.version(), " based on")
	s.Script.Data = map[string][]byte{}
	r := reader{interpreter: engine{}, vocabulary: v, Source: s, snapshot: true}
	if from.Text != "" {
		err = r.text(path, from.Text)
	} else {
		err = r.redirect(path, true)
	}
	if err != nil {
		return &Source{}, err
	}
	announce(path)
	r.place = path
	if c.circuits() == 0 {
		err = errors.New("it has no New Circuit command; name the master file, which redirects to the others")
	} else {
		err = r.describe()
	}
	if err != nil {
		return &Source{}, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}
