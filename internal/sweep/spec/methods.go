package spec

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/run/external"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/methods"
)

// IsolateKey has every agent run in a process of its own.
const IsolateKey = "isolate_agents"

// reserved are the keys of a method entry that are not parameters.
var reserved = []string{"label", "stop", "command", "timeout"}

// Method is one point of a method's grid.
type Method struct {
	Name   string
	Label  string
	Params map[string]any // defaults included
	Stop   harness.Limits
	Start  methods.Start // that its runs offer it

	Detail    bool // its runs keep the detail of their feeders
	Unsettled bool // its runs work out no LMPs and no savings

	// IsolateAgents runs each of its agents in a process of its own.
	IsolateAgents bool

	// Command is nil for a registered method. Timeout and Dir go with it.
	Command []string
	Timeout time.Duration
	Dir     string
}

// UnmarshalJSON keeps the digits of the parameters, which a float64 may not.
func (m *Method) UnmarshalJSON(data []byte) error {
	type plain Method
	dec := json.NewDecoder(bytes.NewReader(data))
	dec.UseNumber()
	return dec.Decode((*plain)(m))
}

// New returns a fresh instance of the method.
func (m Method) New() (methods.Method, error) {
	if m.Command != nil {
		return external.New(m.config()), nil
	}
	def, err := methods.Lookup(m.Name)
	if err != nil {
		return nil, err
	}
	method, _, err := def.New(m.Params)
	if err != nil || !m.IsolateAgents {
		return method, err
	}
	description, err := json.Marshal(Method{Name: m.Name, Params: m.Params})
	return external.IsolateAgents(method, string(description)), err
}

// Code returns a digest of the method's code outside this program, or "" if it
// has none. Isolated agents are outside it too.
func (m Method) Code() (digest string, err error) {
	if m.Command != nil {
		digest, err = external.Digest(m.config())
	}
	if m.IsolateAgents {
		digest += " " + IsolateKey
	}
	return digest, err
}

func (m Method) config() external.Config {
	return external.Config{Name: m.Name, Command: m.Command, Dir: m.Dir, Params: m.Params, Timeout: m.Timeout, IsolateAgents: m.IsolateAgents}
}

// entry is an item of the methods list before its grid is expanded.
type entry struct {
	Method   // without Params, and with the stem of the Label
	pos      yamltree.Pos
	def      methods.Definition
	params   []axis
	labelled bool // by the user
}

func (d *decoder) entries(root *yamltree.Node, stop harness.Limits) []entry {
	list := root.Get("methods")
	if list.IsNull() || len(items(list)) == 0 {
		d.errorf(root.Pos, "the experiment has no methods; add a line such as methods: [central, slr]")
		return nil
	}
	var entries []entry
	count := map[string]int{}
	for _, item := range items(list) {
		f := yamltree.Field{Key: item.Text, Pos: item.Pos}
		switch {
		case len(item.Fields) == 1:
			f = item.Fields[0]
		case len(item.Fields) > 1:
			d.errorf(item.Fields[1].Pos, "%q stands beside the method %q; indent a parameter further, and start another method with a dash",
				item.Fields[1].Key, item.Fields[0].Key)
			continue
		case item.Kind != yamltree.Scalar || item.IsNull():
			d.errorf(item.Pos, "a method is a name, or name: {parameters}, not %s", brief(item))
			continue
		}
		if e, ok := d.entry(f, stop); ok {
			entries = append(entries, e)
			count[e.Label]++
		}
	}
	// Entries of one method are told apart by their fixed parameters.
	for i, e := range entries {
		for _, a := range e.params {
			if count[e.Label] > 1 && !e.labelled && !a.varies {
				entries[i].Label += fmt.Sprintf(" %s=%s", a.key, a.values[0])
			}
		}
		// The resolved experiment has more fixed parameters, and must keep the label.
		entries[i].labelled = e.labelled || count[e.Label] > 1
	}
	return entries
}

func (d *decoder) entry(f yamltree.Field, stop harness.Limits) (e entry, ok bool) {
	name := d.name(&yamltree.Node{Pos: f.Pos, Text: f.Key}, "method's name")
	e = entry{Method: Method{Name: name, Label: name, Stop: stop}, pos: f.Pos}
	// A command takes the place of a registered method of its name, which a later release may add.
	registered := f.Value.Get("command") == nil
	if registered {
		var err error
		if e.def, err = methods.Lookup(name); err != nil {
			d.errorf(f.Pos, "%w", err)
			return e, false
		}
	}
	for _, p := range d.fields(f.Value, "the parameters of "+name) {
		switch {
		case !slices.Contains(reserved, p.Key):
			if a := d.axis(p); len(a.values) > 0 {
				e.params = append(e.params, a)
			}
		case slices.ContainsFunc(e.def.Params, func(q methods.Param) bool { return q.Name == p.Key }):
			d.errorf(p.Pos, "%s declares a parameter named %q, which an experiment cannot set because %s belong to the method's entry; rename the parameter",
				name, p.Key, strings.Join(reserved, ", "))
		case p.Key == "label":
			e.Label, e.labelled = d.name(p.Value, "label"), true
		case p.Key == "stop":
			e.Stop = d.stop(p.Value, stop)
		case registered:
			d.errorf(p.Pos, "timeout is for external methods; to limit %s, write stop: {time: %s}", name, brief(p.Value))
		case p.Key == "command":
			e.Command, e.Dir = d.command(p.Value), d.dir
		default:
			e.Timeout = d.duration(p.Value, "timeout")
		}
	}
	return e, registered || e.Command != nil
}

// command reads a command that exists, or returns nil.
func (d *decoder) command(n *yamltree.Node) []string {
	var words []string
	var err error
	if n.Kind == yamltree.List {
		for _, item := range n.Items {
			words = append(words, d.text(item, "word of a command"))
		}
	} else {
		words, err = split(d.text(n, "command"))
	}
	if err == nil && (len(words) == 0 || words[0] == "") {
		err = errors.New("the command is empty")
	}
	if err == nil {
		_, err = external.Digest(external.Config{Command: words, Dir: d.dir})
	}
	if err != nil {
		d.errorf(n.Pos, "%w", err)
		return nil
	}
	return words
}

// split cuts a command at spaces outside quotes. Unlike a shell it expands
// nothing and keeps backslashes, which Windows paths need.
func split(command string) ([]string, error) {
	var words []string
	var word []rune // nil between words
	var quote rune
	for _, r := range command + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote, word = r, append([]rune{}, word...)
		case quote != 0 || !strings.ContainsRune(" \t\n", r):
			word = append(word, r)
		case word != nil:
			words, word = append(words, string(word)), nil
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("the command has an unclosed %c", quote)
	}
	return words, nil
}

func (d *decoder) methods(entries []entry) []Method {
	var all []Method
	labels := map[string]bool{}
	for _, e := range entries {
		for choice := range product(e.params) {
			m, ok := d.method(e, choice)
			if !ok {
				continue
			}
			if labels[m.Label] {
				d.errorf(e.pos, "two methods would both be called %q; give one a label", m.Label)
			}
			labels[m.Label] = true
			all = append(all, m)
		}
	}
	return all
}

func (d *decoder) method(e entry, choice []*yamltree.Node) (m Method, ok bool) {
	m, ok = e.Method, true
	m.Params = map[string]any{}
	for i, a := range e.params {
		m.Params[a.key] = choice[i].Value()
		if a.key == StartKey {
			d.ownStartFile(&m, e.def, choice[i])
		}
		if a.varies {
			m.Label += fmt.Sprintf(" %s=%s", a.key, choice[i])
		}
		if _, err := json.Marshal(m.Params[a.key]); err != nil && m.Command != nil {
			d.errorf(choice[i].Pos, "parameter %s: %s holds a number that is not finite", a.key, brief(choice[i]))
			ok = false
		}
	}
	if m.Command != nil {
		return m, ok
	}
	var err error
	_, m.Params, err = e.def.New(m.Params)
	if err == nil {
		return m, true
	}
	// Try the parameters one at a time, to give each problem its own line.
	for i, a := range e.params {
		if _, _, err := e.def.New(map[string]any{a.key: choice[i].Value()}); err != nil && (a.key != StartKey || m.Start == "") {
			d.errorf(choice[i].Pos, "%w", err)
			ok = false
		}
	}
	if ok {
		d.errorf(e.pos, "%w", err)
	}
	return m, false
}

// isScheme reports whether the method is a registered coordination scheme.
func (m Method) isScheme() bool {
	def, err := methods.Lookup(m.Name)
	return m.Command == nil && err == nil && def.Scheme
}
