package external

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/methods"
)

// version is that of the protocol. New calls and new fields leave it as it is.
const version = 1

var calls = []string{
	"start", "solve_tso", "solve_dsos", "report", "solve_master", "solve_columns", "solve_joint",
	"import_limits", "clear_market", "settle", "ask_agents", "stall",
}

// session turns a program's calls into calls on a problem.
type session struct {
	problem methods.Problem
	params  map[string]any
	started bool
	links   int
}

// object is a reply. Its numbers are finite or nil, as JSON has no others.
type object = map[string]any

// answer returns the line that replies to a line of the program's.
func (s *session) answer(ctx context.Context, line []byte) ([]byte, error) {
	r, err := parseRequest(line)
	if err != nil {
		return nil, err
	}
	if !s.started && r.call != "start" {
		return nil, fmt.Errorf(`the first call must be "start", not %q`, r.call)
	}
	var reply object
	switch r.call {
	case "start":
		reply, err = s.start(r)
	case "solve_tso":
		reply, err = s.solve(ctx, r, s.problem.SolveTSO)
	case "solve_dsos":
		reply, err = s.solve(ctx, r, s.problem.SolveDSOs)
	case "report":
		reply, err = s.report(ctx, r)
	case "solve_master":
		reply, err = s.solveMaster(ctx, r)
	case "solve_columns":
		reply, err = s.solveColumns(ctx, r)
	case "solve_joint":
		reply, err = s.solveJoint(ctx, r)
	case "ask_agents":
		reply, err = s.askAgents(ctx, r)
	case "import_limits", "clear_market", "settle":
		reply, err = s.market(ctx, r)
	case "stall":
		return nil, stall(r)
	default:
		return nil, suggest.Unknown("call", clip(r.call), calls)
	}
	if err == nil {
		line, err = json.Marshal(reply)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.call, err)
	}
	return append(line, '\n'), nil
}

// lastReply tells the program why its run has ended.
func lastReply(err error) []byte {
	if over(err) {
		return []byte(`{"stop":true}` + "\n")
	}
	line, _ := json.Marshal(object{"error": err.Error()}) // any string has a JSON form
	return append(line, '\n')
}

func (s *session) start(r *request) (object, error) {
	if s.started {
		return nil, errors.New("called twice")
	}
	if err := checkVersion(r); err != nil {
		return nil, err
	}
	start, err := methods.StartAuto.Prices(s.problem, methods.StartZero)
	if err != nil {
		return nil, err
	}
	links := s.problem.Links()
	s.started, s.links = true, len(links)
	reply := greeting(s.params)
	reply["links"], reply["start_prices"] = linkObjects(links), list(start)
	reply["convex_dsos"], reply["price_scale"] = methods.ConvexDSOs(s.problem), methods.PriceScale(s.problem)
	return reply, nil
}

// checkVersion checks a start call. The version comes first, since another one may have other fields.
func checkVersion(r *request) error {
	v := r.numbers("protocol")
	if len(v) != 1 {
		return fmt.Errorf(`"protocol" must be the number %d`, version)
	}
	if v[0] != version {
		return fmt.Errorf("the method speaks protocol %g, and this tdbench speaks %d", v[0], version)
	}
	return r.check()
}

// greeting is what every reply to a start call has.
func greeting(params map[string]any) object {
	if params == nil {
		params = object{}
	}
	return object{"protocol": version, "params": params}
}

func linkObjects(all []methods.Link) []object {
	links := []object{}
	for _, l := range all {
		links = append(links, object{
			"dso": l.DSO, "root": l.Root, "period": l.Period, "kind": l.Kind, "block": l.Block,
			"min": finite(l.Min), "max": finite(l.Max), "unit": l.Unit, "priced": l.Priced, "typical_price": l.TypicalPrice,
			"scenario": l.Scenario, "probability": l.Probability, "weight": l.Weight,
		})
		if l.Potential {
			links[len(links)-1]["potential"] = true
		}
	}
	return links
}

func (s *session) report(ctx context.Context, r *request) (object, error) {
	prices, values := r.vector("prices", s.links), r.vector("values", s.links)
	log := r.quantities("log")
	if err := r.check(); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(log)) {
		methods.Log(s.problem, name, log[name])
	}
	return object{}, s.problem.Report(ctx, prices, values)
}

// stall returns the error by which the program gives up.
func stall(r *request) error {
	reason := r.text("reason")
	if err := r.check(); err != nil {
		return fmt.Errorf("stall: %w", err)
	}
	return methods.Stalled(cmp.Or(reason, "the method gave up"))
}

func (s *session) solveMaster(ctx context.Context, r *request) (object, error) {
	q := methods.MasterQuery{
		Cuts:     r.indices("cuts"),
		OwnCuts:  r.cuts("own_cuts"),
		Lossless: r.flag("lossless"),
		Relax:    r.flag("relax"),
		Lower:    r.vector("lower", s.links),
		Upper:    r.vector("upper", s.links),
		Gap:      r.scalar("gap"),
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	master, ok := s.problem.(methods.Master)
	if !ok {
		return nil, errors.New("this problem has no master")
	}
	return planReply(master.SolveMaster(ctx, q))
}

// solveColumns takes the columns as three flat arrays, which every language writes alike.
func (s *session) solveColumns(ctx context.Context, r *request) (object, error) {
	blocks, costs, values := r.indices("blocks"), r.numbers("costs"), r.numbers("values")
	q := methods.ColumnQuery{
		Relax: r.flag("relax"),
		Whole: r.flag("whole"),
		Lower: r.vector("lower", s.links),
		Upper: r.vector("upper", s.links),
		Gap:   r.scalar("gap"),
	}
	if err := r.check(); err != nil {
		return nil, err
	}
	if len(costs) != len(blocks) {
		return nil, fmt.Errorf("costs has %d entries, and blocks %d", len(costs), len(blocks))
	}
	width, needed := map[int]int{}, 0
	for _, l := range s.problem.Links() {
		width[l.Block]++
	}
	for k, b := range blocks {
		if width[b] == 0 {
			return nil, fmt.Errorf("blocks[%d]: there is no block %d", k, b)
		}
		needed += width[b]
	}
	if len(values) != needed {
		return nil, fmt.Errorf("values has %d entries, but the columns' blocks have %d links in all", len(values), needed)
	}
	for k, b := range blocks {
		q.Columns = append(q.Columns, methods.Column{Block: b, Values: values[:width[b]], Cost: costs[k]})
		values = values[width[b]:]
	}
	master, ok := s.problem.(methods.ColumnMaster)
	if !ok {
		return nil, errors.New("this problem takes no columns")
	}
	plan, err := master.SolveColumns(ctx, q)
	reply, err := planReply(plan.Plan, err)
	reply["weights"], reply["infeasible"] = list(plan.Weights), plan.Infeasible
	return reply, err
}

func (s *session) solveJoint(ctx context.Context, r *request) (object, error) {
	whole := r.field("decompose") != nil && !r.flag("decompose")
	if err := r.check(); err != nil {
		return nil, err
	}
	if problem, ok := s.problem.(methods.Whole); ok && whole {
		return planReply(problem.SolveWhole(ctx))
	}
	joint, ok := s.problem.(methods.Joint)
	if !ok || whole {
		return nil, errors.New("this problem cannot be solved whole")
	}
	return planReply(joint.SolveJoint(ctx))
}

func planReply(p methods.Plan, err error) (object, error) {
	return object{
		"values": list(p.Values), "prices": list(p.Prices),
		"cost": finite(p.Cost), "bound": finite(p.Bound), "tso_cost": finite(p.TSOCost), "final": p.Final,
	}, err
}

func finite(v float64) any {
	if math.IsInf(v, 0) || math.IsNaN(v) {
		return nil
	}
	return v
}

// list keeps a nil vector from becoming null.
func list[T any](v []T) []T {
	if v == nil {
		return []T{}
	}
	return v
}
