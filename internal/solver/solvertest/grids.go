package solvertest

import (
	"math"
	"math/rand/v2"

	"github.com/tdbench/tdbench/internal/solver"
)

func term(j int, coef float64) solver.Term { return solver.Term{Var: j, Coef: coef} }

// logUniform returns a number between lo and hi whose logarithm is uniform.
func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

// AddFeeder appends the branch-flow relaxation of a random radial feeder whose
// load is about 1 per unit, and returns the variable for its import. The
// resistances span four orders of magnitude, a few branches have none, and the
// line limits are lazy cones. The generators' costs are multiplied by weight.
func AddFeeder(p *solver.Program, seed uint64, buses int, weight float64) (imported int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	imported = p.AddVar(-2, 2, 0)
	v := []int{p.AddVar(1.05, 1.05, 0)}
	active := [][]solver.Term{{term(imported, 1)}}
	reactive := [][]solver.Term{{term(p.AddVar(-inf, inf, 0), 1)}}
	for to := 1; to < buses; to++ {
		from := to - 1 - rng.IntN(min(to, 4))
		r := logUniform(rng, 1e-4, 1) / float64(2*buses)
		if rng.IntN(30) == 0 {
			r = 0
		}
		x := r * (0.5 + rng.Float64())
		v = append(v, p.AddVar(0.7, 1.1, 0))
		fp, fq, a := p.AddVar(-inf, inf, 0), p.AddVar(-inf, inf, 0), p.AddVar(-inf, inf, 0)
		p.AddRow(0, 0, term(v[to], -1), term(v[from], 1), term(fp, -2*r), term(fq, -2*x), term(a, r*r+x*x))
		one := func(j int) solver.Expr { return solver.Expr{Terms: []solver.Term{term(j, 1)}} }
		gotP, gotQ := []solver.Term{term(fp, 1), term(a, -r)}, []solver.Term{term(fq, 1), term(a, -x)}
		p.Cones = append(p.Cones,
			solver.Cone{Rotated: true, Exprs: []solver.Expr{one(a), one(v[from]), one(fp), one(fq)}},
			solver.Cone{Lazy: true, Exprs: []solver.Expr{{Const: 1.8}, one(fp), one(fq)}},
			solver.Cone{Lazy: true, Exprs: []solver.Expr{{Const: 1.8}, {Terms: gotP}, {Terms: gotQ}}})
		active[from], reactive[from] = append(active[from], term(fp, -1)), append(reactive[from], term(fq, -1))
		active, reactive = append(active, gotP[:2:2]), append(reactive, gotQ[:2:2])
	}
	for k := range 4 {
		b := rng.IntN(buses)
		active[b] = append(active[b], term(p.AddVar(0, 0.025, weight*float64(14+2*k)), 1))
		reactive[b] = append(reactive[b], term(p.AddVar(-0.1, 0.1, 0), 1))
	}
	for b := range buses {
		load := float64(rng.IntN(3)) / float64(buses)
		p.AddRow(load, load, active[b]...)
		p.AddRow(load/2, load/2, reactive[b]...)
	}
	return imported
}

// Commitment returns a unit-commitment problem in megawatts on a random meshed
// DC network, with susceptances from 10 to 1e5 MW/rad, line limits and ramps.
// In each period the first feeders buses serve their load through an AddFeeder.
func Commitment(seed uint64, buses, periods, feeders int) *solver.Program {
	p := new(solver.Program)
	previous := make([]int, buses)
	for t := range periods {
		rng := rand.New(rand.NewPCG(seed, 2)) // the same network in every period
		balance := make([][]solver.Term, buses)
		angle := []int{p.AddVar(0, 0, 0)}
		for to := 1; to < buses; to++ {
			angle = append(angle, p.AddVar(-inf, inf, 0))
			for range 1 + rng.IntN(2) {
				from, b := to-1-rng.IntN(min(to, 12)), logUniform(rng, 10, 1e5)
				flow := []solver.Term{term(angle[from], b), term(angle[to], -b)}
				p.Rows[p.AddRow(-250, 250, flow...)].Lazy = true
				balance[to] = append(balance[to], flow...)
				balance[from] = append(balance[from], term(angle[from], -b), term(angle[to], b))
			}
		}
		network := solver.Network{Vars: angle[1:]}
		for b := range buses {
			if b%2 == 0 {
				least, width, price := 5+45*rng.Float64(), 50+150*rng.Float64(), 10+30*rng.Float64()
				on, above := p.AddVar(0, 1, least*price+100*rng.Float64()), p.AddVar(0, inf, price)
				p.Integer[on] = true
				p.AddRow(-inf, 0, term(above, 1), term(on, -width))
				if t > 0 {
					p.AddRow(-width/4, width/4, term(above, 1), term(previous[b], -1))
				}
				balance[b], previous[b] = append(balance[b], term(on, least), term(above, 1)), above
			}
			load := (5 + 65*rng.Float64()) * (1 + 0.2*math.Sin(float64(t)/3))
			if b < feeders {
				balance[b] = append(balance[b], term(AddFeeder(p, seed+uint64(b), 34, load), -load))
				load = 0
			}
			if row := p.AddRow(load, load, balance[b]...); b > 0 {
				network.Rows = append(network.Rows, row)
			}
		}
		p.Networks = append(p.Networks, network)
	}
	return p
}

// Bundle returns the master problem of a proximal bundle method: dense cuts on
// a concave function, many of them nearly parallel.
func Bundle(seed uint64, vars, cuts int) *solver.Program {
	rng := rand.New(rand.NewPCG(seed, 3))
	p := new(solver.Program)
	weight, slope := logUniform(rng, 1e-2, 1e3), make([]float64, vars)
	for range vars {
		p.Quad[p.AddVar(-inf, inf, 0)] = weight
	}
	value := p.AddVar(-inf, inf, -1)
	for k := range cuts {
		spread := logUniform(rng, 1e-8, 1)
		terms := []solver.Term{term(value, 1)}
		for j := range slope {
			if k%10 == 0 {
				slope[j] = 50 * rng.NormFloat64()
			}
			terms = append(terms, term(j, slope[j]+spread*rng.NormFloat64()))
		}
		p.AddRow(-inf, 1e4+spread*rng.Float64(), terms...)
	}
	return p
}
