package powerflow

import "math/cmplx"

const (
	maxSteps      = 30
	stepTolerance = 1e-9 // Newton's method squares the error, so the last step leaves none
)

// network is any AC network, in per unit.
type network struct {
	nodes []node
	edges []edge
}

// A node that holds its angle takes whatever active power that needs, and one that holds
// its magnitude whatever reactive power.
type node struct {
	v                          complex128 // the first guess, as far as it is not held
	injected, shunt            complex128
	holdsAngle, holdsMagnitude bool
}

type edge struct {
	from, to int
	Admittances
}

// solve returns each node's voltage and injection, by Newton's method. The unknowns are
// the angle and the logarithm of the magnitude.
func (n network) solve() (v, injected []complex128, err error) {
	v, injected = make([]complex128, len(n.nodes)), make([]complex128, len(n.nodes))
	for b, node := range n.nodes {
		v[b] = node.v
	}
	jacobian, step := newMatrix(len(v), n.edges), make([]pair, len(v))
	settled := false
	for range maxSteps {
		n.linearise(v, injected, jacobian)
		if settled {
			return v, injected, nil
		}
		for b, node := range n.nodes {
			step[b] = node.free(node.injected - injected[b])
		}
		jacobian.solve(step)
		settled = true
		for b, d := range step {
			change := complex(d[1], d[0])
			v[b] *= cmplx.Exp(change)
			settled = settled && cmplx.Abs(change) <= stepTolerance
		}
	}
	return nil, nil, ErrDiverged
}

// linearise works out the injections at the voltages v, and their derivatives. The equation of
// an unknown that is held only keeps it.
func (n network) linearise(v, injected []complex128, jacobian *matrix) {
	jacobian.clear()
	clear(injected)
	add := func(at, other int, y complex128) {
		s, node := v[at]*cmplx.Conj(y*v[other]), n.nodes[at]
		injected[at] += s
		byMagnitude := node.free(s)
		jacobian.add(at, other, columns(node.free(-1i*s), byMagnitude))
		jacobian.add(at, at, columns(node.free(1i*s), byMagnitude))
	}
	for b, node := range n.nodes {
		add(b, b, node.shunt)
		if node.holdsAngle {
			jacobian.add(b, b, block{0: 1})
		}
		if node.holdsMagnitude {
			jacobian.add(b, b, block{3: 1})
		}
	}
	for _, e := range n.edges {
		add(e.from, e.from, e.FF)
		add(e.from, e.to, e.FT)
		add(e.to, e.from, e.TF)
		add(e.to, e.to, e.TT)
	}
}

// free returns the active and the reactive part of a power, as far as the node must balance them.
func (n node) free(s complex128) (p pair) {
	if !n.holdsAngle {
		p[0] = real(s)
	}
	if !n.holdsMagnitude {
		p[1] = imag(s)
	}
	return p
}
