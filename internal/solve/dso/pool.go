package dso

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// shared lends conic programs to blocks, so that there are as many as there are
// threads and not DSOs or hours. Blocks whose programs differ only in costs and
// bounds take turns at one. A borrower sets all of those and brings its own
// history, so nothing passes between blocks.
type shared struct {
	layouts map[stretch]*[shapes]layout

	mu    sync.Mutex
	pools map[[sha256.Size]byte]*pool // by structure
}

// stretch is some steps of a feeder.
type stretch struct {
	feeder       *grid.Feeder
	first, steps int
	slice        bool
}

func newShared() *shared {
	return &shared{layouts: map[stretch]*[shapes]layout{}, pools: map[[sha256.Size]byte]*pool{}}
}

// layoutsOf is not safe for concurrent use.
func (s *shared) layoutsOf(f *grid.Feeder, cond feeder.Conditions) *[shapes]layout {
	key := stretch{f, cond.Steps[0].Index, len(cond.Steps), cond.Slice}
	if s.layouts[key] == nil {
		s.layouts[key] = new([shapes]layout)
	}
	return s.layouts[key]
}

// layout is what sets the program of one stretch and shape apart from others of
// its structure. It is made when first needed.
type layout struct {
	once   sync.Once
	feeder *feeder.Model
	links  links
	pool   *pool

	cost, quad, lower, upper []float64
	rows                     [][2]float64
}

// pool holds the idle programs of one structure.
type pool struct {
	structure *solver.Program // never solved or changed

	mu   sync.Mutex
	idle []*program
}

type program struct {
	solver.Program
	workspace *conic.Workspace
}

// borrow returns the block's program of a shape. It goes back to the layout's pool.
func (b *block) borrow(sh shape) (*program, *layout) {
	l := &b.layouts[sh]
	l.once.Do(func() {
		var p *solver.Program
		p, l.feeder, l.links = b.build(sh)
		l.cost, l.quad, l.lower, l.upper, l.rows = p.Cost, p.Quad, p.Lower, p.Upper, make([][2]float64, len(p.Rows))
		for i, r := range p.Rows {
			l.rows[i] = [2]float64{r.Lower, r.Upper}
		}
		l.pool = b.shared.poolOf(p)
	})
	p := l.pool.take()
	p.Offset = 0
	p.Cost, p.Quad = append(p.Cost[:0], l.cost...), append(p.Quad[:0], l.quad...)
	p.Lower, p.Upper = append(p.Lower[:0], l.lower...), append(p.Upper[:0], l.upper...)
	for i, r := range l.rows {
		p.Rows[i].Lower, p.Rows[i].Upper = r[0], r[1]
	}
	return p, l
}

func (s *shared) poolOf(p *solver.Program) *pool {
	key := structure(p)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pools[key] == nil {
		s.pools[key] = &pool{structure: p}
	}
	return s.pools[key]
}

// structure returns a hash of all that a borrower cannot change. It also covers
// which variables are fixed, since a change in that costs a symbolic factorisation.
func structure(p *solver.Program) [sha256.Size]byte {
	text := make([]byte, 0, 128*(len(p.Rows)+len(p.Cones)))
	flags := func(set ...bool) {
		for _, is := range set {
			text = append(text, 0)
			if is {
				text[len(text)-1] = 1
			}
		}
	}
	count := func(n int) { text = binary.AppendUvarint(text, uint64(n)) }
	expr := func(constant float64, terms []solver.Term) {
		count(len(terms))
		text = binary.LittleEndian.AppendUint64(text, math.Float64bits(constant))
		for _, t := range terms {
			count(t.Var)
			text = binary.LittleEndian.AppendUint64(text, math.Float64bits(t.Coef))
		}
	}
	count(len(p.Cost))
	for j := range p.Cost {
		flags(p.Lower[j] == p.Upper[j])
	}
	count(len(p.Rows))
	for _, r := range p.Rows {
		flags(r.Lazy)
		expr(0, r.Terms)
	}
	for _, c := range p.Cones {
		flags(c.Lazy, c.Rotated)
		count(len(c.Exprs))
		for _, e := range c.Exprs {
			expr(e.Const, e.Terms)
		}
	}
	return sha256.Sum256(text)
}

func (pool *pool) take() *program {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	if last := len(pool.idle) - 1; last >= 0 {
		p := pool.idle[last]
		pool.idle = pool.idle[:last]
		return p
	}
	s := pool.structure
	p := &program{Program: solver.Program{Integer: s.Integer, Rows: slices.Clone(s.Rows), Cones: s.Cones}}
	p.workspace = conic.NewWorkspace(&p.Program)
	return p
}

func (pool *pool) put(p *program) {
	pool.mu.Lock()
	defer pool.mu.Unlock()
	pool.idle = append(pool.idle, p)
}
