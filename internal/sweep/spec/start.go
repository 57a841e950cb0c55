package spec

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/methods"
)

// StartKey names the first prices: those that an experiment offers to all its
// methods, and the parameter by which one method chooses its own.
const StartKey = "start"

// start reads first prices. It makes the path of a file absolute.
func (d *decoder) start(n *yamltree.Node) methods.Start {
	s := methods.Start(d.text(n, StartKey))
	if s.File() && !filepath.IsAbs(string(s)) {
		s = methods.Start(filepath.Join(d.dirOf(n), string(s)))
	}
	if err := s.Check(); err != nil {
		d.errorf(n.Pos, "%s %s: %w", StartKey, brief(n), err)
		return ""
	}
	if s == methods.StartAuto {
		return ""
	}
	return s
}

// offer decides the start that an experiment offers. That of a leaderboard is its
// protocol's, and the stored runs do not compare with those from another.
func (d *decoder) offer(e *Experiment, n *yamltree.Node) {
	board := e.leaderboard()
	if !n.IsNull() {
		e.Start = d.start(n)
	}
	if board != nil && e.Start == "" {
		e.Start = methods.Start(board.Start)
	} else if board != nil && e.Start != methods.Start(board.Start) {
		board.Start, board.Runs = PortableStart(e.Start, d.dir), nil
	}
}

// ownStartFile turns a file that a registered method's parameter names into the
// start that its runs offer, whose path and contents are accounted for.
func (d *decoder) ownStartFile(m *Method, def methods.Definition, value *yamltree.Node) {
	declared := slices.ContainsFunc(def.Params, func(p methods.Param) bool {
		return p.Name == StartKey && p.Default == string(methods.StartAuto) && p.Choices == nil
	})
	if declared && value.Kind == yamltree.Scalar && methods.Start(value.Text).File() {
		m.Start = d.start(value)
		delete(m.Params, StartKey)
	}
}

// StartDigest identifies the first prices that m is offered, wherever their file lies.
func (m Method) StartDigest() (string, error) {
	if !m.Start.File() {
		return string(m.Start), nil
	}
	data, err := os.ReadFile(string(m.Start))
	return fmt.Sprintf("%x", sha256.Sum256(data)), err
}

// PortableStart returns a start with its path relative to the experiment's folder.
func PortableStart(s methods.Start, dir string) string {
	return relative(yamltree.From(string(s)), dir).Text
}
