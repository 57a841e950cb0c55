package methods

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/internal/data/suggest"
)

// Definition is a registered method.
type Definition struct {
	Name    string
	Summary string
	Params  []Param

	// Scheme marks one that does not iterate toward the optimum: see [Market].
	Scheme bool

	construct func(*Params) Method
}

var (
	registryMu sync.RWMutex
	registry   = map[string]Definition{}
	validName  = regexp.MustCompile(`^[a-z][a-z0-9]*([-_][a-z0-9]+)*$`)
)

// Register makes a method available under a name of lower-case letters, digits,
// hyphens and underscores. It is meant to be called from an init function.
//
// construct declares the method's parameters and returns a fresh Method. It is
// called once now, to learn the parameters, and again for every run. Register
// panics if the name is invalid or taken, or a default is out of its range.
func Register(name, summary string, construct func(*Params) Method) {
	register(Definition{Name: name, Summary: summary, construct: construct})
}

func register(d Definition) {
	name := d.Name
	if !validName.MatchString(name) {
		panic(fmt.Sprintf("methods: invalid name %q", name))
	}
	p := &Params{resolved: map[string]any{}}
	d.construct(p)
	d.Params = p.declared
	if err := errors.Join(p.errs...); err != nil {
		panic(fmt.Sprintf("methods: %s: %v", name, err))
	}
	registryMu.Lock()
	defer registryMu.Unlock()
	if _, taken := registry[name]; taken {
		panic(fmt.Sprintf("methods: %s is registered twice", name))
	}
	registry[name] = d
}

// All returns the registered methods in order of name, without the [Schemes].
func All() []Definition { return registered(false) }

func registered(schemes bool) []Definition {
	registryMu.RLock()
	defer registryMu.RUnlock()
	all := slices.SortedFunc(maps.Values(registry), func(a, b Definition) int { return strings.Compare(a.Name, b.Name) })
	return slices.DeleteFunc(all, func(d Definition) bool { return d.Scheme != schemes })
}

// Lookup returns the method with the given name. The error suggests the
// nearest one.
func Lookup(name string) (Definition, error) {
	registryMu.RLock()
	defer registryMu.RUnlock()
	d, ok := registry[name]
	if !ok {
		return d, suggest.Unknown("method", name, slices.Sorted(maps.Keys(registry)))
	}
	return d, nil
}

// New returns the method with the given parameter values, which may be typed
// or text, and the values of all its parameters with the defaults filled in.
func (d Definition) New(values map[string]any) (m Method, resolved map[string]any, err error) {
	defer func() {
		if r := recover(); r != nil {
			m, resolved, err = nil, nil, fmt.Errorf("method %s: panic in its constructor: %v", d.Name, r)
		}
	}()
	p := &Params{given: values, resolved: map[string]any{}}
	m = d.construct(p)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if _, ok := p.resolved[name]; !ok {
			p.errs = append(p.errs, suggest.Unknown("parameter", name, slices.Sorted(maps.Keys(p.resolved))))
		}
	}
	if err := errors.Join(p.errs...); err != nil {
		return nil, nil, fmt.Errorf("method %s: %w", d.Name, err)
	}
	return m, p.resolved, nil
}
