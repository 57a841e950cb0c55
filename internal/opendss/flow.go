package opendss

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"os"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// ErrDiverged is the error for a power flow without a solution that OpenDSS finds.
var ErrDiverged = errors.New("the OpenDSS power flow does not converge")

// Restless is the warning for a Flow with that field set.
const Restless = "its regulators or capacitors keep switching, and are held where they stood at the last round"

// Flow is a solved power flow.
type Flow struct {
	ImportMW, ImportMvar float64
	V                    []float64 // by node, pu

	// Misinjection is empty unless the added units at some bus give another power
	// than they were set to, and then says so.
	Misinjection string

	// Restless reports that the controls of a base state did not come to rest.
	Restless bool
}

// Engine solves the power flows of a circuit at one load factor. The same calls
// give the same answers. It is not safe for concurrent use.
type Engine struct {
	// Base is the base state: a snapshot with the circuit's controls acting. They
	// then stay where they are.
	Base Flow

	p    *process
	pool *Pool // or nil
}

// Start runs the circuit's script in a new engine, which ends with ctx and must
// be closed.
func Start(ctx context.Context, circuit *grid.Circuit, load float64) (*Engine, error) {
	p, err := spawn(ctx)
	if err != nil {
		return nil, err
	}
	return p.start(ctx, circuit, load, nil)
}

func (p *process) start(ctx context.Context, circuit *grid.Circuit, load float64, pool *Pool) (*Engine, error) {
	req := start{*circuit, load}
	req.Circuit.Hours = nil
	r, err := p.call(ctx, request{Start: &req})
	if err != nil {
		p.close()
		return nil, err
	}
	return &Engine{r.Flow, p, pool}, nil
}

// Close ends the engine's process, or leaves it to its pool. It must be called only once.
func (e *Engine) Close() {
	if e.pool == nil {
		e.p.close()
	} else {
		e.pool.keep(e.p)
	}
}

// Solve returns the power flow with u, by injection, added to the base state.
func (e *Engine) Solve(ctx context.Context, u []float64) (Flow, error) {
	if len(u) == 0 {
		return e.Base, nil
	}
	r, err := e.p.call(ctx, request{Solve: u})
	return r.Flow, err
}

// solver is the child's side of an Engine.
type solver struct {
	flows   flows
	circuit *grid.Circuit
	ends    [][2]int // of each node, in the engine's voltages; -1 for the ground
	sites   []site
	sources []float64 // their voltages as the script sets them, pu
}

// site is the generators that stand for the units at a bus.
type site struct {
	bus        int
	generators []string
	mva        complex128 // what they are set to, together
}

func (s *solver) solveBase(load float64) (Flow, error) {
	for name, data := range s.circuit.Script.Data {
		if err := os.WriteFile(name, data, 0o600); err != nil {
			return Flow{}, err
		}
	}
	for _, command := range s.circuit.Script.Commands {
		if err := (engine{}).execute(command.Text); err != nil {
			return Flow{}, fmt.Errorf("%s: %w", command.Place, err)
		}
	}
	restless, err := s.flows.solveBase(load)
	if err == nil {
		err = s.connect()
	}
	if err != nil {
		return Flow{}, err
	}
	flow, err := s.solve(make([]float64, len(s.circuit.Injections)))
	flow.Restless = restless
	return flow, err
}

// connect adds an idle generator of constant power for each pair of nodes at
// the buses of the injections, and finds the nodes.
func (s *solver) connect() error {
	at, volts := nodeIndex(), voltages()
	s.sites, s.sources = nil, nil
	for more := c.firstSource(); more > 0; more = c.nextSource() {
		s.sources = append(s.sources, c.sourcePU())
	}
	connected := map[int]bool{}
	for _, in := range s.circuit.Injections {
		if connected[in.Bus] || in.Source {
			continue
		}
		bus, here := s.circuit.Buses[in.Bus], site{bus: in.Bus}
		for i, pair := range bus.Pairs {
			name := fmt.Sprintf("%s%d_%d", ownPrefix, in.Bus, i)
			err := execute(fmt.Sprintf("new generator.%s phases=1 bus1=%s kv=%g kw=0 kvar=0 model=1 status=fixed vminpu=0.2 vmaxpu=5",
				name, quote(fmt.Sprintf("%s.%d.%d", bus.Name, pair[0], pair[1])), across(volts, ends(at, bus.Name, pair))/1e3))
			if err != nil {
				return err
			}
			here.generators = append(here.generators, name)
		}
		s.sites, connected[in.Bus] = append(s.sites, here), true
	}
	// The engine numbers its nodes anew when it next solves.
	if err := s.flows.solve(); err != nil {
		return err
	}
	at, s.ends = nodeIndex(), nil
	for _, n := range s.circuit.Nodes {
		s.ends = append(s.ends, ends(at, s.circuit.Buses[n.Bus].Name, n.Pair))
	}
	return nil
}

func ends(at map[string]int, bus string, pair [2]int) [2]int {
	if pair[1] == 0 {
		return [2]int{at[nodeName(bus, pair[0])], -1}
	}
	return [2]int{at[nodeName(bus, pair[0])], at[nodeName(bus, pair[1])]}
}

func across(volts []complex128, ends [2]int) float64 {
	if ends[1] < 0 {
		return cmplx.Abs(volts[ends[0]])
	}
	return cmplx.Abs(volts[ends[0]] - volts[ends[1]])
}

func (s *solver) solve(u []float64) (Flow, error) {
	for k, site := range s.sites {
		var mw, mvar float64
		for i, in := range s.circuit.Injections {
			if in.Bus == site.bus && in.Reactive {
				mvar = u[i]
			} else if in.Bus == site.bus && !in.Source {
				mw = u[i]
			}
		}
		s.sites[k].mva = complex(mw, mvar)
		shares := float64(len(site.generators)) * phasesPerPhase()
		for _, name := range site.generators {
			c.selectGenerator(name)
			c.setKW(1e3 * mw / shares)
			c.setKvar(1e3 * mvar / shares)
		}
	}
	if i := slices.Index(s.circuit.Injections, grid.Injection{Source: true}); i >= 0 {
		// One substation feeds all of a circuit's sources.
		factor := math.Sqrt(1 + u[i]/(s.circuit.SourcePU*s.circuit.SourcePU))
		for k, more := 0, c.firstSource(); more > 0; k, more = k+1, c.nextSource() {
			c.setSourcePU(factor * s.sources[k])
		}
	}
	if err := s.flows.solve(); err != nil {
		return Flow{}, err
	}
	imported := sourceMVA()
	flow, volts := Flow{ImportMW: real(imported), ImportMvar: imag(imported), V: make([]float64, len(s.ends))}, voltages()
	for k, n := range s.circuit.Nodes {
		flow.V[k] = across(volts, s.ends[k]) / baseVolts(s.circuit.Buses[n.Bus], n.Pair)
	}
	flow.Misinjection = s.misinjection()
	return flow, lastError()
}

// misinjection meters the added units as the engine meters the import.
func (s *solver) misinjection() string {
	for _, site := range s.sites {
		var given complex128
		for _, name := range site.generators {
			c.selectGenerator(name)
			kVA := numbers(c.elementPower, c.freeFloats)
			given -= complex(kVA[0], kVA[1]) / 1e3
		}
		if cmplx.Abs(given-site.mva) > 0.01*cmplx.Abs(site.mva)+1e-5*s.circuit.SizeMW() {
			return fmt.Sprintf("the units at bus %s are set to %.4g MW and %.4g Mvar, but give %.4g MW and %.4g Mvar in OpenDSS",
				s.circuit.Buses[site.bus].Name, real(site.mva), imag(site.mva), real(given), imag(given))
		}
	}
	return ""
}
